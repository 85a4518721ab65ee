import { Draft } from "../sandbox/draft.ts";
import { BATCH_BYTES, writeData } from "../sandbox/file_data.ts";
import type { Path } from "../sandbox/paths.ts";
import { breathe } from "../sandbox/run.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import { dispose, noteGarbage } from "../store/memory.ts";
import { readBlob, slices } from "./blob_bytes.ts";

/** Blobs are read in pieces of this size. */
const PIECE_BYTES = 1024 * 1024;

/** A write in progress. It yields each Blob whose bytes it needs, so that callers of both kinds can drive it. */
export type BlobWrite<T = void> = Generator<Blob, T, Uint8Array>;

/** Adds a Blob to a draft. */
export function* draftBlob(draft: Draft, at: number, blob: Blob): BlobWrite {
  draft.expect(at, blob.size);
  for (const slice of slices(blob, PIECE_BYTES)) {
    draft.write(at, yield slice);
    at += slice.size;
  }
}

/**
 * Lays a Blob over a file, at an offset or at its end, all or nothing. Returns the offset after it. Stopping the
 * generator early changes nothing.
 */
export function* writeBlob(sandbox: Sandbox, path: Path, at: number | "end", blob: Blob): BlobWrite<number> {
  const { volume } = sandbox;
  const start = () => (at === "end" ? sandbox.find(path, "file").size : at);
  if (blob.size <= BATCH_BYTES) {
    const bytes = yield blob;
    return volume.write(() => {
      const offset = start();
      writeData(volume, sandbox.find(path, "file"), [[offset, bytes]]);
      return offset + bytes.length;
    });
  }
  // A long append locks other writers out, since they would move the end.
  const mode = at === "end" ? "exclusive" : "shared";
  const [offset, draft] = sandbox.locking(() => [start(), new Draft(sandbox, path, { mode, at: start() })] as const);
  try {
    yield* draftBlob(draft, offset, blob);
    draft.publish();
    return offset + blob.size;
  } finally {
    draft.discard();
  }
}

/** Drives a write. `proceed` hears how many bytes have been read, before they are written, and may stop it. */
export async function driveWrite(write: BlobWrite, proceed?: (loaded: number) => boolean): Promise<void> {
  try {
    let loaded = 0;
    for (let next = write.next(); !next.done;) {
      const bytes = await readBlob(next.value);
      await breathe();
      if (proceed && !proceed(loaded += bytes.length)) return;
      next = write.next(bytes);
      noteGarbage(bytes.length);
      dispose(bytes);
    }
  } finally {
    write.return();
  }
}
