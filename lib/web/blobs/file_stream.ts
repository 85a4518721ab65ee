// Streams a range of a stored file.
import { native, noteGarbage, runtime, yieldIfDue } from "../../base/mod.ts";
import type { Volume } from "../../buckets/mod.ts";
import { readVersion } from "../../files/mod.ts";
import type { Inode } from "../../store/mod.ts";
import { callSync } from "../errors.ts";

const PIECE_BYTES = 256 * 1024;

/** A range of stored bytes: of one version of a file, or of a record. */
export interface FileRange {
  /** For messages. */
  readonly name: string;
  readonly read: (at: number, into: Uint8Array) => void;
  readonly start: number;
  readonly end: number;
}

/** All of a file, as long as it stays as it is. */
export function rangeOfFile(volume: Volume, file: Inode): FileRange {
  return { name: file.name, read: (at, into) => readVersion(volume, file, at, into), start: 0, end: file.size };
}

/** Reads part of a range, by offsets in its source. */
export function readRange({ read }: FileRange, at: number, into: Uint8Array): void {
  callSync(() => read(at, into));
}

/** A byte stream that reads only what is pulled from it, and fails if the file changes meanwhile. */
export function streamRange(range: FileRange, signal?: AbortSignal | null): ReadableStream<Uint8Array<ArrayBuffer>> {
  let at = range.start;
  return new native.ReadableStream({
    type: "bytes",
    async pull(controller) {
      await yieldIfDue();
      signal?.throwIfAborted();
      // A byte stream takes over the buffer, which has to be of its own realm.
      const piece = new runtime.mainGlobal.Uint8Array(Math.min(PIECE_BYTES, range.end - at));
      readRange(range, at, piece);
      at += piece.length;
      noteGarbage(piece.length);
      if (piece.length > 0) controller.enqueue(piece);
      if (at < range.end) return;
      controller.close();
      controller.byobRequest?.respond(0);
    },
  });
}
