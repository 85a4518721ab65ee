// FileWriter.
import {
  defineEventHandlers,
  defineInterface,
  type EventHandler,
  fireProgress,
  Internals,
  requireArguments,
  toBlob,
} from "../../web/mod.ts";
import { perform } from "./calls.ts";
import { FileError } from "./file_error.ts";
import type { EntryPlace } from "./operations.ts";
import { WriteCursor } from "./write_cursor.ts";

const [INIT, WRITING, DONE] = [0, 1, 2];

const writers = new Internals<WriteCursor>("a FileWriter");

/** A writer for the file at `place`. */
export function createFileWriter(place: EntryPlace, length: number): FileWriter {
  return writers.create(FileWriter, new WriteCursor(place, length));
}

/** Writes to a file, one operation at a time, and reports through events. By `writeend`, the change is stored. */
export class FileWriter extends EventTarget {
  /** The `readyState` before the first operation. */
  declare static readonly INIT: 0;
  /** The `readyState` during an operation. */
  declare static readonly WRITING: 1;
  /** The `readyState` after an operation. */
  declare static readonly DONE: 2;
  /** An operation has started. */
  declare onwritestart: EventHandler<FileWriter>;
  /** A write has got further. */
  declare onprogress: EventHandler<FileWriter>;
  /** An operation has succeeded. */
  declare onwrite: EventHandler<FileWriter>;
  /** An operation was aborted. */
  declare onabort: EventHandler<FileWriter>;
  /** An operation has failed, and changed nothing; see `error`. */
  declare onerror: EventHandler<FileWriter>;
  /** An operation has ended, in any way. */
  declare onwriteend: EventHandler<FileWriter>;

  readonly #cursor: WriteCursor = writers.claim();
  #readyState = INIT;
  #error: FileError | null = null;
  /** Stands for the operation under way, so that an aborted one can tell. */
  #operation: object | undefined;
  #loaded = 0;
  #total = 0;

  private constructor() {
    super();
  }

  /** `INIT`, `WRITING` or `DONE`. */
  get readyState(): number {
    return this.#readyState;
  }

  /** Why the last operation failed; null if it did not. */
  get error(): FileError | null {
    return this.#error;
  }

  /** The offset of the next write. */
  get position(): number {
    return this.#cursor.position;
  }

  /** The file's length, as this writer last saw it. */
  get length(): number {
    return this.#cursor.length;
  }

  /** Starts writing at the position, over what is there, all or nothing. It never truncates. */
  write(data: Blob): void {
    const { size } = toBlob(data, "write");
    this.#assertIdle();
    this.#start(size, async (isCurrent) => {
      const report = (loaded: number) => {
        if (!isCurrent()) return;
        this.#loaded = loaded;
        this.#fire("progress");
      };
      await perform(this.#cursor.write(data, (loaded) => {
        if (loaded < size) report(loaded);
        return isCurrent();
      }));
      // Chromium reports the last bytes, and then the completion.
      if (size > 0) report(size);
      report(size);
    });
  }

  /** Sets the position. A negative offset counts from the end. */
  seek(offset: number): void {
    requireArguments("seek", arguments.length, 1);
    this.#assertIdle();
    this.#cursor.seek(offset);
  }

  /** Starts shortening the file, or lengthening it with zeros. */
  truncate(size: number): void {
    requireArguments("truncate", arguments.length, 1);
    this.#assertIdle();
    try {
      const call = this.#cursor.truncate(size);
      this.#start(0, () => perform(call));
    } catch (error) {
      throw error instanceof FileError ? this.#error = error : error;
    }
  }

  /** Stops the operation under way, which then changes nothing unless it has been stored already. */
  abort(): void {
    if (this.#operation) this.#finish("abort", new FileError(FileError.ABORT_ERR, "The write was aborted"));
  }

  #assertIdle(): void {
    if (this.#operation) throw this.#error = new FileError(FileError.INVALID_STATE_ERR, "The writer is still writing");
  }

  #fire(type: string): void {
    fireProgress(this, type, this.#loaded, this.#total);
  }

  #start(total: number, work: (isCurrent: () => boolean) => Promise<void>): void {
    const operation = this.#operation = {};
    const isCurrent = () => this.#operation === operation;
    this.#readyState = WRITING;
    this.#error = null;
    this.#loaded = 0;
    this.#total = total;
    Promise.resolve().then(() => (isCurrent() ? work(isCurrent) : undefined)).then(
      () => isCurrent() && this.#finish("write", this.#error),
      (error) => isCurrent() && this.#finish("error", error),
    );
    this.#fire("writestart");
  }

  #finish(type: string, error: FileError | null): void {
    this.#operation = undefined;
    this.#readyState = DONE;
    this.#error = error;
    this.#fire(type);
    this.#fire("writeend");
  }
}
defineInterface(FileWriter, "FileWriter", { INIT, WRITING, DONE });
defineEventHandlers(FileWriter.prototype, ["writestart", "progress", "write", "abort", "error", "writeend"]);
