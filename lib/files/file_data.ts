// Reading and changing a file's bytes, within one transaction.
import { Fault, isFault, quote } from "../base/mod.ts";
import {
  charge,
  findBucketOf,
  type HeldLock,
  recordUse,
  reduceCredit,
  type Transaction,
  type Volume,
} from "../buckets/mod.ts";
import type { Inode } from "../store/mod.ts";
import { journalChange } from "./changes.ts";
import { assertFileLockable } from "./file_locks.ts";
import { describe, notFound } from "./paths.ts";
import { modifiedNow } from "./tree.ts";

/** The most bytes that one transaction writes. */
export const BATCH_BYTES = 4 * 1024 * 1024;

/** Bytes for one offset. */
export type Run = readonly [at: number, bytes: Uint8Array];

/** Fills `into` from a range inside the file. Returns the length of the longest chunk that this had to load. */
export function readInside(tx: Transaction, file: Inode, at: number, into: Uint8Array): number {
  try {
    return tx.contents.read(file.content, at, into);
  } catch (cause) {
    if (!isFault(cause, "damaged")) throw cause;
    throw new Fault("damaged", `${quote(describe(tx, file))} cannot be read. ${cause.message}`, { cause });
  }
}

/** Reads as much of `into` as the file has at `at`. Returns how much that was. */
export function readData(tx: Transaction, file: Inode, at: number, into: Uint8Array): number {
  const length = Math.max(0, Math.min(into.length, file.size - at));
  readInside(tx, file, at, into.subarray(0, length));
  return length;
}

/**
 * Reads from a file as it was when `version` was looked up.
 *
 * @throws {Fault} If it has changed or gone since, rather than mix old bytes with new.
 */
export function readVersion(volume: Volume, version: Inode, at: number, into: Uint8Array): void {
  volume.read((tx) => {
    const file = tx.inodes.get(version.id);
    const bucket = file && findBucketOf(tx, file.bottle);
    if (!bucket) throw notFound(version.name);
    if (file.version !== version.version) {
      throw new Fault("changed", `${quote(describe(tx, file))} has changed since this File was made`);
    }
    recordUse(tx, bucket);
    readData(tx, file, at, into);
  });
}

/** The size of a content of `size` bytes once the runs are written. */
export function sizeAfter(size: number, runs: readonly Run[]): number {
  return runs.reduce((most, [at, bytes]) => (bytes.length > 0 ? Math.max(most, at + bytes.length) : most), size);
}

/** Writes runs into a content of `size` bytes. */
export function writeRuns(
  tx: Transaction,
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

/**
 * Accounts for a change of a file's content to `size` bytes, which the caller makes next, in the same transaction.
 * A caller without a lock is a plain writer, whom an OPFS lock keeps out.
 */
export function recordChange(
  tx: Transaction,
  file: Inode,
  size: number,
  lock?: HeldLock,
  content: number = file.content,
): Inode {
  const what = () => describe(tx, file);
  if (lock) {
    lock.pay(tx, size - file.size, what);
  } else {
    assertFileLockable(tx, file, "shared");
    charge(tx, file.bottle, size - file.size, 0, what);
  }
  if (size < file.size) reduceCredit(tx, file.bottle, file.id, size);
  journalChange(tx, "modified", file);
  return tx.inodes.update(file.id, { content, size, version: file.version + 1, ...modifiedNow(tx, file) });
}

/** Writes into a file in place. */
export function writeData(
  tx: Transaction,
  file: Inode,
  runs: readonly Run[],
  lock?: HeldLock,
  chunkSize?: number,
): Inode {
  const changed = recordChange(tx, file, sizeAfter(file.size, runs), lock);
  writeRuns(tx, file.content, file.size, runs, chunkSize);
  return changed;
}

/** Gives a file another content, and frees the old one. */
export function replaceData(tx: Transaction, file: Inode, content: number, size: number, lock?: HeldLock): Inode {
  const changed = recordChange(tx, file, size, lock, content);
  if (file.size > 0) tx.contents.free(file.content);
  return changed;
}

/** Shortens a file, or lengthens it with a hole. */
export function resizeData(tx: Transaction, file: Inode, size: number, lock?: HeldLock): Inode {
  if (size === 0 && file.size > 0) return replaceData(tx, file, tx.ids.next(), 0, lock);
  const changed = recordChange(tx, file, size, lock);
  tx.contents.resize(file.content, file.size, size);
  return changed;
}
