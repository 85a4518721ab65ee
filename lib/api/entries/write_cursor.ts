// What FileWriter and FileWriterSync share.
import type { Job } from "../../base/mod.ts";
import { type OnProgress, toInteger, writeBlob } from "../../web/mod.ts";
import type { Call } from "./calls.ts";
import { FileError } from "./file_error.ts";
import type { EntryPlace } from "./operations.ts";

/** Chromium's name for writing to a file whose path has become a directory. */
const WRITE_ERRORS = { "is-a-directory": "InvalidStateError" };

/** The position and length of a FileWriter or a FileWriterSync, and the operations that move them. */
export class WriteCursor {
  readonly place: EntryPlace;
  position = 0;
  length: number;

  constructor(place: EntryPlace, length: number) {
    this.place = place;
    this.length = length;
  }

  /** A negative offset counts from the end, and the position stays inside the file. */
  seek(offset: unknown): void {
    const wanted = toInteger(offset);
    this.position = wanted < 0 ? Math.max(0, this.length + wanted) : Math.min(wanted, this.length);
  }

  write(blob: Blob, onProgress?: OnProgress): Call<void> {
    return { owner: this.place.files, job: this.#write(blob, onProgress), names: WRITE_ERRORS };
  }

  *#write(blob: Blob, onProgress: OnProgress | undefined): Job<void> {
    const end = yield* writeBlob(this.place, this.position, blob, onProgress);
    if (end === undefined) return;
    this.position = end;
    this.length = Math.max(this.length, end);
  }

  truncate(size: unknown): Call<void> {
    const length = toInteger(size);
    if (length < 0) throw new FileError(FileError.INVALID_STATE_ERR, "A file cannot be truncated to a negative size");
    return { owner: this.place.files, job: this.#truncate(length), names: { "is-a-directory": "NotFoundError" } };
  }

  *#truncate(length: number): Job<void> {
    yield* this.place.files.truncate(this.place.path, length);
    this.length = length;
    this.position = Math.min(this.position, length);
  }
}
