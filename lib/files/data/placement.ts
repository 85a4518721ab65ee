// Where a file's bytes go: a few into its inode's row, and more into extents. Nothing here charges or reports a change.
import type { WriteTransaction } from "../../buckets/mod.ts";
import { type Inode, type InodeChange, MAX_INLINE_BYTES } from "../../store/mod.ts";

/** Bytes for one offset. */
export type Run = readonly [at: number, bytes: Uint8Array];

/** The size of a content of `size` bytes once the runs are written. */
export function sizeAfter(size: number, runs: readonly Run[]): number {
  return runs.reduce((most, [at, bytes]) => (bytes.length > 0 ? Math.max(most, at + bytes.length) : most), size);
}

/** Writes runs into a content of `size` bytes. */
export function writeRuns(
  tx: WriteTransaction,
  content: number,
  size: number,
  runs: readonly Run[],
  chunkSize?: number,
): void {
  for (const run of runs) {
    tx.contents.write(content, size, ...run, chunkSize);
    size = sizeAfter(size, [run]);
  }
}

function joinRuns(runs: readonly Run[], size: number): Uint8Array {
  if (runs[0][1].length === size && runs.length === 1) return runs[0][1];
  const joined = new Uint8Array(size);
  for (const [at, bytes] of runs) {
    if (bytes.length > 0) joined.set(bytes, at);
  }
  return joined;
}

/** Makes runs all the bytes of a content that has no extents. Returns what its inode has to record. */
export function placeRuns(
  tx: WriteTransaction,
  content: number,
  runs: readonly Run[],
  chunkSize?: number,
): InodeChange {
  const size = sizeAfter(0, runs);
  if (size > 0 && size <= MAX_INLINE_BYTES) return { content, size, data: joinRuns(runs, size) };
  writeRuns(tx, content, 0, runs, chunkSize);
  return { content, size, data: null };
}

/** Lays runs over a file's bytes. Returns what its inode has to record. */
export function overlayRuns(tx: WriteTransaction, file: Inode, runs: readonly Run[], chunkSize?: number): InodeChange {
  if (file.size > 0 && !file.isInline) {
    writeRuns(tx, file.content, file.size, runs, chunkSize);
    return { size: sizeAfter(file.size, runs) };
  }
  // Bytes that are all overwritten are not read, so writing over damage heals it.
  const keepsSome = file.isInline && !runs.some(([at, bytes]) => at === 0 && bytes.length >= file.size);
  return placeRuns(tx, file.content, keepsSome ? [[0, tx.inodes.inlineBytes(file)], ...runs] : runs, chunkSize);
}

/** The file with its bytes in extents, where they can be shared, cut and grafted. To programs, nothing has changed. */
export function inExtents(tx: WriteTransaction, file: Inode): Inode {
  if (!file.isInline) return file;
  tx.extents.addFromInode(file, file.content);
  return tx.inodes.update(file.id, { data: null });
}

/** Frees the extents of a file that is deleted, or given other bytes. */
export function freeExtents(tx: WriteTransaction, file: Inode): void {
  if (file.size > 0 && !file.isInline) tx.contents.free(file.content);
}
