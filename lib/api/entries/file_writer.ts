// FileWriter.
import {
  defineEventHandlers,
  defineInterface,
  type EventHandler,
  fireAtOnce,
  fireProgress,
  type Firing,
  Internals,
  ownRealm,
  toBlob,
} from "../../web/mod.ts";
import { perform } from "./calls.ts";
import { FileError } from "./file_error.ts";
import type { EntryPlace } from "./operations.ts";
import { WriteCursor } from "./write_cursor.ts";

const INIT = 0;
const WRITING = 1;
const DONE = 2;
/** As in Chromium, an operation cannot be started from inside more of the writer's own events than this. */
const MAX_EVENT_DEPTH = 3;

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
  #eventDepth = 0;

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

  /**
   * Starts writing at the position, over what is there, all or nothing. It never truncates.
   *
   * @throws {TypeError} If `data` is not a Blob.
   * @throws {FileError} InvalidStateError if an operation is under way. What fails later, such as the quota, is an
   * `error` event.
   * @see https://www.w3.org/TR/2012/WD-file-writer-api-20120417/#the-filewriter-interface
   */
  write(data: Blob): void {
    const { size } = toBlob(data, "write");
    this.#assertCanStart();
    // Chromium reports the last bytes, and then the completion.
    const finalReports = size > 0 ? 2 : 1;
    this.#start(size, finalReports, (isCurrent) =>
      perform(this.#cursor.write(data, (loaded) => {
        if (isCurrent() && loaded < size) {
          this.#loaded = loaded;
          this.#fire("progress");
        }
        return isCurrent();
      })));
  }

  /**
   * Sets the position. A negative offset counts from the end.
   *
   * @throws {FileError} InvalidStateError if an operation is under way.
   * @see https://www.w3.org/TR/2012/WD-file-writer-api-20120417/#the-filewriter-interface
   */
  seek(offset: number): void {
    this.#assertIdle();
    this.#cursor.seek(offset);
  }

  /**
   * Starts shortening the file, or lengthening it with zeros.
   *
   * @throws {FileError} InvalidStateError if an operation is under way, or the size is negative.
   * @see https://www.w3.org/TR/2012/WD-file-writer-api-20120417/#the-filewriter-interface
   */
  truncate(size: number): void {
    this.#assertCanStart();
    try {
      const call = this.#cursor.truncate(size);
      this.#start(0, 0, () => perform(call));
    } catch (error) {
      if (error instanceof FileError) this.#error = error;
      throw error;
    }
  }

  /**
   * Stops the operation under way, which then changes nothing unless it has been stored already.
   *
   * @see https://www.w3.org/TR/2012/WD-file-writer-api-20120417/#the-filewriter-interface
   */
  abort(): void {
    if (this.#operation) fireAtOnce(this.#finish("abort", new FileError(FileError.ABORT_ERR, "The write was aborted")));
  }

  #refuse(code: number, message: string): never {
    this.#error = new FileError(code, message);
    throw this.#error;
  }

  #assertIdle(): void {
    if (this.#operation) this.#refuse(FileError.INVALID_STATE_ERR, "The writer is still writing");
  }

  #assertCanStart(): void {
    this.#assertIdle();
    if (this.#eventDepth <= MAX_EVENT_DEPTH) return;
    this.#refuse(FileError.SECURITY_ERR, "The writer's events keep starting new operations");
  }

  #fire(type: string): void {
    this.#eventDepth++;
    fireProgress(this, type, this.#loaded, this.#total);
    this.#eventDepth--;
  }

  #start(total: number, finalReports: number, work: (isCurrent: () => boolean) => Promise<void>): void {
    const operation = {};
    const isCurrent = () => this.#operation === operation;
    this.#operation = operation;
    this.#readyState = WRITING;
    this.#error = null;
    this.#loaded = 0;
    this.#total = total;
    this.#run(isCurrent, finalReports, work);
    this.#fire("writestart");
  }

  async #run(isCurrent: () => boolean, finalReports: number, work: (isCurrent: () => boolean) => Promise<void>) {
    await Promise.resolve();
    const failure = isCurrent() ? await work(isCurrent).then(() => undefined, (error: FileError) => error) : undefined;
    ownRealm.tasks.add(this.#report(isCurrent, failure ? 0 : finalReports, failure));
  }

  *#report(isCurrent: () => boolean, reports: number, failure: FileError | undefined): Firing {
    for (let count = 0; count < reports && isCurrent(); count++) {
      this.#loaded = this.#total;
      yield this.#fire("progress");
    }
    if (isCurrent()) yield* this.#finish(failure ? "error" : "write", failure ?? this.#error);
  }

  *#finish(type: string, error: FileError | null): Firing {
    this.#operation = undefined;
    this.#readyState = DONE;
    this.#error = error;
    yield this.#fire(type);
    this.#fire("writeend");
  }
}
defineInterface(FileWriter, "FileWriter", {
  methods: { write: 1, seek: 1, truncate: 1 },
  constants: { INIT, WRITING, DONE },
});
defineEventHandlers(FileWriter.prototype, ["writestart", "progress", "write", "abort", "error", "writeend"]);
