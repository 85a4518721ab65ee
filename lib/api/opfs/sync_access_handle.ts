// https://fs.spec.whatwg.org/#api-filesystemsyncaccesshandle
import type { OpenFile } from "../../files/mod.ts";
import { callSync, defineInterface, Internals, toBytes, toDictionary, toSize, webError } from "../../web/mod.ts";
import { noteClosed, releaseIfAbandoned } from "./abandoned.ts";

const accessHandles = new Internals<{ file: OpenFile; mode: string }>("a FileSystemSyncAccessHandle");

/** The handle object for a locked file. */
export function createSyncAccessHandle(file: OpenFile, mode: string): FileSystemSyncAccessHandle {
  const handle = accessHandles.create(FileSystemSyncAccessHandle, { file, mode });
  releaseIfAbandoned(handle, file, file.volume, file.close.bind(file));
  return handle;
}

function toBuffer(value: unknown): Uint8Array {
  const bytes = toBytes(value);
  if (!bytes) throw new TypeError("The buffer must be an ArrayBuffer, a SharedArrayBuffer or a view of one");
  return bytes;
}

/** Synchronous access to a locked file, in place. Writes are safe from the death of the process once flushed. */
export class FileSystemSyncAccessHandle {
  readonly #file: OpenFile;
  readonly #mode: string;
  #cursor = 0;
  #closed = false;

  private constructor() {
    const { file, mode } = accessHandles.claim();
    this.#file = file;
    this.#mode = mode;
  }

  /** The mode that it was opened in. Chromium's older name for "readwrite", "in-place", is given back as it came. */
  get mode(): "readwrite" | "read-only" | "readwrite-unsafe" {
    return this.#mode as this["mode"];
  }

  #open(): OpenFile {
    if (this.#closed) throw new DOMException("The access handle is closed", "InvalidStateError");
    return this.#file;
  }

  #offset(options: { at?: number } | undefined): number {
    const { at } = toDictionary(options, "The options");
    return at === undefined ? this.#cursor : toSize(at, "at");
  }

  /**
   * Reads at `at`, or at the cursor, and returns the number of bytes read.
   *
   * @throws {TypeError} If `at` is negative, or the buffer is not one.
   * @throws {DOMException} InvalidStateError if the handle is closed, or its bucket has gone.
   * @throws {DOMException} NotReadableError if the content is damaged.
   * @see https://fs.spec.whatwg.org/#dom-filesystemsyncaccesshandle-read
   */
  read(buffer: ArrayBufferLike | ArrayBufferView, options?: { at?: number }): number {
    const bytes = toBuffer(buffer);
    const at = this.#offset(options);
    try {
      const count = this.#open().read(at, bytes);
      this.#cursor = at + count;
      return count;
    } catch (error) {
      throw webError(error);
    }
  }

  /**
   * Writes at `at`, or at the cursor, and returns the number of bytes written. A gap before it reads as zeros.
   *
   * @throws {DOMException} QuotaExceededError if the file's growth does not fit, in which case nothing is written.
   * @throws {TypeError} If `at` is negative, or the buffer is not one.
   * @throws {DOMException} InvalidStateError if the handle is closed, or its bucket has gone.
   * @throws {DOMException} NoModificationAllowedError if the handle is read-only.
   * @see https://fs.spec.whatwg.org/#dom-filesystemsyncaccesshandle-write
   */
  write(buffer: ArrayBufferLike | ArrayBufferView, options?: { at?: number }): number {
    const bytes = toBuffer(buffer);
    const at = this.#offset(options);
    try {
      this.#open().write(at, bytes);
    } catch (error) {
      throw webError(error);
    }
    this.#cursor = at + bytes.length;
    return bytes.length;
  }

  /**
   * Shortens the file, or lengthens it with zeros.
   *
   * @throws {TypeError} If the size is negative.
   * @throws {DOMException} InvalidStateError if the handle is closed, or its bucket has gone.
   * @throws {DOMException} NoModificationAllowedError if the handle is read-only.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://fs.spec.whatwg.org/#dom-filesystemsyncaccesshandle-truncate
   */
  truncate(newSize: number): void {
    const size = toSize(newSize, "The size");
    callSync(() => this.#open().truncate(size));
    this.#cursor = Math.min(this.#cursor, size);
  }

  /**
   * The file's length in bytes.
   *
   * @throws {DOMException} InvalidStateError if the handle is closed, or its bucket has gone.
   * @see https://fs.spec.whatwg.org/#dom-filesystemsyncaccesshandle-getsize
   */
  getSize(): number {
    return callSync(() => this.#open().size());
  }

  /**
   * Stores all that has been written.
   *
   * @throws {DOMException} InvalidStateError if the handle is closed, or its bucket has gone.
   * @throws {DOMException} NoModificationAllowedError if the handle is read-only.
   * @throws {DOMException} QuotaExceededError if the disk is full. The bytes stay buffered.
   * @see https://fs.spec.whatwg.org/#dom-filesystemsyncaccesshandle-flush
   */
  flush(): void {
    const file = this.#open();
    if (file.mode === "read-only") {
      throw new DOMException("A read-only handle cannot flush", "NoModificationAllowedError");
    }
    callSync(() => file.flush());
  }

  /**
   * Flushes and unlocks. Closing twice does nothing.
   *
   * @throws {DOMException} QuotaExceededError if the disk is too full for what was buffered. The lock goes all the
   * same.
   * @see https://fs.spec.whatwg.org/#dom-filesystemsyncaccesshandle-close
   */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    noteClosed(this.#file);
    callSync(() => this.#file.close());
  }
}
defineInterface(FileSystemSyncAccessHandle, "FileSystemSyncAccessHandle", {
  methods: { truncate: 1 },
  lengths: { read: 1, write: 1 },
});
