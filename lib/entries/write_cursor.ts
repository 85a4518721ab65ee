import { resizeData } from "../sandbox/file_data.ts";
import { step } from "../sandbox/job.ts";
import { toInteger } from "../web/idl.ts";
import { type BlobWrite, writeBlob } from "../web/write_blob.ts";
import type { Call } from "./calls.ts";
import { FileError } from "./file_error.ts";
import type { Place } from "./operations.ts";

/** Chromium's name for writing to a file whose path has become a directory. */
export const WRITE_ERRORS = { "is-a-directory": "InvalidStateError" };

/** The position and length of a FileWriter or a FileWriterSync, and the operations that move them. */
export class WriteCursor {
  readonly place: Place;
  position = 0;
  length: number;

  constructor(place: Place, length: number) {
    this.place = place;
    this.length = length;
  }

  /** A negative offset counts from the end, and the position stays inside the file. */
  seek(offset: unknown): void {
    const wanted = toInteger(offset);
    this.position = wanted < 0 ? Math.max(0, this.length + wanted) : Math.min(wanted, this.length);
  }

  *write(blob: Blob): BlobWrite {
    this.position = yield* writeBlob(this.place.sandbox, this.place.path, this.position, blob);
    this.length = Math.max(this.length, this.position);
  }

  truncate(size: unknown): Call<void> {
    const length = toInteger(size);
    if (length < 0) throw new FileError(FileError.INVALID_STATE_ERR, "A file cannot be truncated to a negative size");
    const { sandbox, path } = this.place;
    const { volume } = sandbox;
    const job = step(() => {
      volume.write(() => resizeData(volume, sandbox.find(path, "file"), length));
      this.length = length;
      this.position = Math.min(this.position, length);
    });
    return { volume, job, names: { "is-a-directory": "NotFoundError" } };
  }
}
