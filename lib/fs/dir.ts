// What `opendir` gives.

import { reportUncaught } from "../web/mod.ts";
import { nodeError } from "./errors.ts";

type Callback = (error: Error | null, result?: unknown) => void;

function answerLater(action: () => unknown, callback?: Callback): Promise<unknown> | undefined {
  const outcome = Promise.resolve().then(action);
  if (!callback) return outcome;
  outcome.then((result) => callback(null, result), callback).catch(reportUncaught);
}

/** A directory's entries, as they were when it was opened. */
export class Dir {
  readonly path: string;
  #entries: Iterator<unknown> | undefined;

  constructor(path: string, entries: Iterable<unknown>) {
    this.path = path;
    this.#entries = entries[Symbol.iterator]();
  }

  #open(): Iterator<unknown> {
    if (!this.#entries) throw nodeError("ERR_DIR_CLOSED", "Directory handle was closed");
    return this.#entries;
  }

  readSync(): unknown {
    return this.#open().next().value ?? null;
  }

  closeSync(): void {
    this.#open();
    this.#entries = undefined;
  }

  read(callback?: Callback): Promise<unknown> | undefined {
    return answerLater(() => this.readSync(), callback);
  }

  close(callback?: Callback): Promise<unknown> | undefined {
    return answerLater(() => this.closeSync(), callback);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<unknown, void> {
    try {
      for (let entry = this.readSync(); entry; entry = this.readSync()) yield entry;
    } finally {
      this.#entries = undefined;
    }
  }
}
