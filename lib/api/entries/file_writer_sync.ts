// FileWriterSync.
import { defineInterface, Internals, toBlob } from "../../web/mod.ts";
import { performSync } from "./calls.ts";
import type { EntryPlace } from "./operations.ts";
import { WriteCursor } from "./write_cursor.ts";

const writers = new Internals<WriteCursor>("a FileWriterSync");

/** A synchronous writer for the file at `place`. */
export function createFileWriterSync(place: EntryPlace, length: number): FileWriterSync {
  return writers.create(FileWriterSync, new WriteCursor(place, length));
}

/** The synchronous twin of {@link FileWriter}. When a call returns, its change is stored. */
export class FileWriterSync {
  readonly #cursor: WriteCursor = writers.claim();

  private constructor() {}

  /** The offset of the next write. */
  get position(): number {
    return this.#cursor.position;
  }

  /** The file's length, as this writer last saw it. */
  get length(): number {
    return this.#cursor.length;
  }

  /**
   * Writes at the position, over what is there, all or nothing.
   *
   * @throws {TypeError} If `data` is not a Blob.
   * @throws {FileError} NotFoundError if the file no longer exists.
   * @throws {FileError} NoModificationAllowedError if it is locked.
   * @throws {FileError} QuotaExceededError if the quota or the disk has no room.
   * @see https://www.w3.org/TR/2012/WD-file-writer-api-20120417/#the-filewritersync-interface
   */
  write(data: Blob): void {
    performSync(this.#cursor.write(toBlob(data, "write")));
  }

  /**
   * Sets the position. A negative offset counts from the end.
   *
   * @see https://www.w3.org/TR/2012/WD-file-writer-api-20120417/#the-filewritersync-interface
   */
  seek(offset: number): void {
    this.#cursor.seek(offset);
  }

  /**
   * Shortens the file, or lengthens it with zeros.
   *
   * @throws {FileError} InvalidStateError if the size is negative.
   * @throws {FileError} NotFoundError if the file no longer exists.
   * @throws {FileError} NoModificationAllowedError if it is locked.
   * @throws {FileError} QuotaExceededError if the quota or the disk has no room.
   * @see https://www.w3.org/TR/2012/WD-file-writer-api-20120417/#the-filewritersync-interface
   */
  truncate(size: number): void {
    performSync(this.#cursor.truncate(size));
  }
}
defineInterface(FileWriterSync, "FileWriterSync", { methods: { write: 1, seek: 1, truncate: 1 } });
