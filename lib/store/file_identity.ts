// Whether a store's path still leads to the file that was opened.
import { runtime } from "../base/mod.ts";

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
