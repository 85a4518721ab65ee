// Keeps a copy of the store of each test that fails.
import { mkdirSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { printable } from "../base/mod.ts";
import type { InstalledRealm } from "../realm/mod.ts";

const MAX_NAME_LENGTH = 60;

/** What we use of one of Vitest's tests. */
interface Task {
  /** The same in every run. */
  id: string;
  name: string;
  result?: { state: string };
}

type Hook = (action: (context: { task: Task }) => void) => void;

/** The hooks of Vitest, which only a module that it has loaded itself can import. */
export interface Hooks {
  beforeEach: Hook;
  afterEach: Hook;
}

function fileNameOf({ id, name }: Task): string {
  const words = `${name.slice(0, MAX_NAME_LENGTH)} ${id}`.match(/\w+/g)!;
  return `${words.join("-")}.db`;
}

/** A path as one word of a command that is to be pasted into a shell. */
function asWord(path: string): string {
  if (/^\w[\w./-]*$/.test(path)) return path;
  const notAnOption = path.replace(/^-/, "./-");
  return process.platform === "win32" ? `"${notAnOption}"` : `'${notAnOption.replaceAll("'", `'\\''`)}'`;
}

export function keepFailedStores(realm: InstalledRealm, folder: string, { beforeEach, afterEach }: Hooks): void {
  /** The tests that have begun, and whose store has not been kept. Concurrent ones are several. */
  const running = new Set<Task>();

  function keepIfFailed(task: Task): void {
    if (task.result?.state !== "fail" || !running.delete(task)) return;
    const path = join(folder, fileNameOf(task));
    try {
      mkdirSync(folder, { recursive: true });
      rmSync(path, { force: true });
      realm.store.snapshot(path);
      const command = `npx originfs explore ${asWord(relative(process.cwd(), path))}`;
      console.error(`To see what this test had stored: ${printable(command)}`);
    } catch (error) {
      // The test's own failure is what matters.
      console.error(`The store of this test could not be kept: ${(error as Error).message}`);
    }
  }

  beforeEach(({ task }) => void running.add(task));
  // A project's own afterEach comes before the one below, and mostly calls reset().
  realm.beforeReset = () => running.forEach(keepIfFailed);
  afterEach(({ task }) => {
    keepIfFailed(task);
    running.delete(task);
  });
}
