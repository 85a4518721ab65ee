// Writing a Blob of any size, in bounded memory, for synchronous and asynchronous callers alike.
import { dispose, type Job, noteGarbage, step } from "../../base/mod.ts";
import { keyText } from "../../buckets/mod.ts";
import { BATCH_BYTES, type Draft, formatPath, type Place } from "../../files/mod.ts";
import { readBlob, readBlobSync, slices } from "./blob_bytes.ts";

/** Blobs are read in pieces of this size. */
const PIECE_BYTES = 1024 * 1024;

/** Hears how many bytes have been read, before they are written. It stops the write by returning false. */
export type OnProgress = (loaded: number) => boolean;

function readPiece(blob: Blob): Job<Uint8Array> {
  return step(() => readBlobSync(blob), () => readBlob(blob));
}

function release(bytes: Uint8Array): void {
  noteGarbage(bytes.length);
  dispose(bytes);
}

/** Adds a Blob to a draft. Returns false if it was stopped. */
export function* draftBlob(draft: Draft, at: number, blob: Blob, onProgress?: OnProgress): Job<boolean> {
  yield* step(() => draft.expect(at, blob.size));
  let loaded = 0;
  for (const slice of slices(blob, PIECE_BYTES)) {
    const bytes = yield* readPiece(slice);
    if (onProgress?.(loaded + bytes.length) === false) return false;
    yield* step(() => draft.write(at + loaded, bytes));
    loaded += bytes.length;
    release(bytes);
  }
  return true;
}

function* writeLargeBlob(
  place: Place,
  at: number | "end",
  blob: Blob,
  onProgress?: OnProgress,
): Job<number | undefined> {
  // A long append locks other writers out, since they would move the end.
  const draft = yield* place.files.draft(place.path, { mode: at === "end" ? "exclusive" : "shared", at });
  try {
    if (!(yield* draftBlob(draft, draft.patchStart!, blob, onProgress))) return undefined;
    yield* draft.publish();
    return draft.patchStart! + blob.size;
  } finally {
    yield* step(() => draft.discard());
  }
}

/**
 * Lays a Blob over a file, at an offset or at its end, all or nothing. Returns the offset after it, or undefined if it
 * was stopped.
 */
export function* writeBlob(
  place: Place,
  at: number | "end",
  blob: Blob,
  onProgress?: OnProgress,
): Job<number | undefined> {
  const { files, path } = place;
  if (blob.size > BATCH_BYTES) {
    // Only one draft of a file at a time has its bytes paid for by the file, so large writes to it take turns.
    const file = `${keyText(files.key)}/${files.root}${formatPath(path)}`;
    return yield* files.volume.turns.take(file, writeLargeBlob(place, at, blob, onProgress));
  }
  const bytes = yield* readPiece(blob);
  if (onProgress?.(bytes.length) === false) return undefined;
  const end = yield* step(() => files.write(path, at, bytes));
  release(bytes);
  return end;
}
