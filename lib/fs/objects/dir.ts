// What `opendir` gives.

import { runtime } from "../../base/mod.ts";
import { toFunction, typeError } from "../checks.ts";
import { nodeError } from "../errors.ts";

type Callback = (error: Error | null, result?: unknown) => void;

const closedError = () => nodeError("ERR_DIR_CLOSED", "Directory handle was closed");

/** A directory's entries, as they were when it was opened. */
export class Dir {
  readonly #path: unknown;
  /** Undefined once it is closed. */
  #entries: Iterator<unknown> | undefined;
  /** The asynchronous reads that have yet to answer. */
  #reading = 0;

  constructor(path: unknown, entries: Iterable<unknown>) {
    if (path === undefined) {
      throw typeError("ERR_MISSING_ARGS", 'The "handle" argument must be specified');
    }
    this.#path = path;
    this.#entries = entries[Symbol.iterator]();
  }

  get path(): unknown {
    if (#path in this) return this.#path;
    throw typeError("ERR_INVALID_THIS", 'Value of "this" must be of type Dir');
  }

  #next(): unknown {
    if (!this.#entries) throw closedError();
    return this.#entries.next().value ?? null;
  }

  #close(): void {
    if (!this.#entries) throw closedError();
    this.#entries = undefined;
  }

  #refuseWhileReading(): void {
    if (!this.#entries || this.#reading === 0) return;
    const message = "Cannot do synchronous work on directory handle with concurrent asynchronous operations";
    throw nodeError("ERR_DIR_CONCURRENT_OPERATION", message);
  }

  readSync(): unknown {
    this.#refuseWhileReading();
    return this.#next();
  }

  closeSync(): void {
    this.#refuseWhileReading();
    this.#close();
  }

  read(callback?: Callback): Promise<unknown> | undefined {
    if (callback === undefined) return new Promise((resolve) => this.read((_, entry) => resolve(entry)));
    if (this.#entries) toFunction(callback, "callback");
    const entry = this.#next();
    this.#reading++;
    runtime.nextTick(() => {
      this.#reading--;
      callback(null, entry);
    });
  }

  close(callback?: Callback): Promise<void> | undefined {
    if (callback === undefined) {
      return new Promise((resolve, reject) => this.close((error) => (error ? reject(error) : resolve())));
    }
    toFunction(callback, "callback");
    const error = this.#entries ? null : closedError();
    this.#entries = undefined;
    runtime.nextTurn(() => callback(error));
  }

  async *entries(): AsyncGenerator<unknown, void> {
    try {
      for (let entry = this.#next(); entry; entry = this.#next()) yield entry;
    } finally {
      await this.close();
    }
  }

  [Symbol.asyncIterator](): AsyncGenerator<unknown, void> {
    return this.entries();
  }

  [Symbol.dispose](): void {
    if (this.#entries) this.closeSync();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#entries) await this.close();
  }
}
