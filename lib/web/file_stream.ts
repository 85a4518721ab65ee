// Streams a range of a stored file.
import { noteGarbage, yieldIfDue } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { readVersion } from "../files/mod.ts";
import type { Inode } from "../store/mod.ts";
import { callSync } from "./errors.ts";

const PIECE_BYTES = 256 * 1024;

/** A range of one version of a stored file. */
export interface FileRange {
  readonly volume: Volume;
  readonly file: Inode;
  readonly start: number;
  readonly end: number;
}

/** Reads part of a range, by offsets in the file. */
export function readRange({ volume, file }: FileRange, at: number, into: Uint8Array): void {
  callSync(() => readVersion(volume, file, at, into));
}

/** A byte stream that reads only what is pulled from it, and fails if the file changes meanwhile. */
export function streamRange(range: FileRange, signal?: AbortSignal | null): ReadableStream<Uint8Array<ArrayBuffer>> {
  let at = range.start;
  return new ReadableStream({
    type: "bytes",
    async pull(controller) {
      await yieldIfDue();
      signal?.throwIfAborted();
      const piece = new Uint8Array(Math.min(PIECE_BYTES, range.end - at));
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
