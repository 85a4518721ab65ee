import { step } from "../sandbox/job.ts";
import { readBlobSync } from "../web/blob_bytes.ts";
import { defineInterface, requireArguments, toBlob } from "../web/idl.ts";
import { Internals } from "../web/internals.ts";
import { callSync } from "./calls.ts";
import type { Place } from "./operations.ts";
import { WRITE_ERRORS, WriteCursor } from "./write_cursor.ts";

const writers = new Internals<WriteCursor>("a FileWriterSync");

/** A synchronous writer for the file at `place`. */
export function createFileWriterSync(place: Place, length: number): FileWriterSync {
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

  /** Writes at the position, over what is there, all or nothing. */
  write(data: Blob): void {
    const write = this.#cursor.write(toBlob(data, "write"));
    const job = step(() => {
      try {
        for (let next = write.next(); !next.done;) next = write.next(readBlobSync(next.value));
      } finally {
        write.return();
      }
    });
    callSync({ volume: this.#cursor.place.sandbox.volume, job, names: WRITE_ERRORS });
  }

  /** Sets the position. A negative offset counts from the end. */
  seek(offset: number): void {
    requireArguments("seek", arguments.length, 1);
    this.#cursor.seek(offset);
  }

  /** Shortens the file, or lengthens it with zeros. */
  truncate(size: number): void {
    requireArguments("truncate", arguments.length, 1);
    callSync(this.#cursor.truncate(size));
  }
}
defineInterface(FileWriterSync, "FileWriterSync");
