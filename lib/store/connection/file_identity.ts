// Whether a store's path still leads to the file that was opened.
import { Fault, quote, runtime } from "../../base/mod.ts";

/** The file that is at a path now. A connection keeps its file if that is moved or deleted, but a path does not. */
export class FileIdentity {
  readonly path: string;
  /** As in `PathInfo`. Undefined if the file had gone already. */
  readonly id: string | undefined;

  constructor(path: string) {
    this.path = path;
    this.id = runtime.stat(path)?.id;
  }

  /** False once the file has been moved, deleted or replaced. */
  isInPlace(): boolean {
    return this.id !== undefined && runtime.stat(this.path)?.id === this.id;
  }
}

/**
 * For a door that stays open for long. Returns a function that throws a Fault once the store at `path` has been
 * replaced, since the door would show old data, and acknowledge writes that no one will find. In memory it never does.
 */
export function replacementCheck(path: string | undefined): () => void {
  if (path === undefined) return () => {};
  const file = new FileIdentity(path);
  return () => {
    if (file.isInPlace()) return;
    const advice = "Start this program again to use the store that is there now.";
    throw new Fault("io", `The store ${quote(path)} has been deleted, moved or replaced. ${advice}`);
  };
}
