// Reading and changing a file's bytes, within one transaction.
import { Fault, isFault, quote } from "../../base/mod.ts";
import {
  charge,
  findBucketOf,
  type HeldLock,
  type ReadTransaction,
  recordUse,
  reduceCredit,
  type Volume,
  type WriteTransaction,
} from "../../buckets/mod.ts";
import type { Inode, InodeChange } from "../../store/mod.ts";
import { journalChange } from "../changes.ts";
import { assertFileLockable } from "../file_locks.ts";
import { asPlainFile } from "../modes.ts";
import { describe, notFound } from "../names/paths.ts";
import { freeExtents, inExtents, overlayRuns, placeRuns, type Run, sizeAfter } from "./placement.ts";
import { modifiedNow } from "../tree.ts";

/** The most bytes that one transaction writes. */
export const BATCH_BYTES = 4 * 1024 * 1024;

/** What a change needs of its lock: paying for growth out of the lock's reservation. */
export type Payer = Pick<HeldLock, "pay">;

/** Who changes a file. */
export interface Writer {
  /** The lock under which it does so. Without one the caller is a plain writer, whom an OPFS lock keeps out. */
  readonly lock?: Payer;
  /** Whether its door shows modes and links. A change by any other leaves a plain file that cannot be run. */
  readonly knowsModes?: boolean;
}

/** Fills `into` from a range inside the file. Returns the length of the longest chunk that this had to load. */
export function readInside(tx: ReadTransaction, file: Inode, at: number, into: Uint8Array): number {
  try {
    if (!file.isInline) return tx.contents.read(file.content, at, into);
    if (into.length > 0) into.set(tx.inodes.inlineBytes(file).subarray(at, at + into.length));
    return file.size;
  } catch (cause) {
    if (!isFault(cause, "damaged")) throw cause;
    throw new Fault("damaged", `${quote(describe(tx, file))} cannot be read. ${cause.message}`, { cause });
  }
}

/** Reads as much of `into` as the file has at `at`. Returns how much that was. */
export function readData(tx: ReadTransaction, file: Inode, at: number, into: Uint8Array): number {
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

/** Charges and reports a change of a file to `size` bytes. `store` makes it, and returns what the inode has to record. */
function changeData(
  tx: WriteTransaction,
  file: Inode,
  size: number,
  { lock, knowsModes }: Writer,
  store: () => InodeChange | void,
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
  tx.inodes.beforeWrite(file.id);
  const { content, data } = store() ?? {};
  const { mtime, nanos, ctime } = modifiedNow(tx, file);
  const mode = knowsModes ? file.mode : asPlainFile(file.mode);
  return tx.inodes.update(file.id, { content, data, size, version: file.version + 1, mtime, nanos, ctime, mode });
}

/** Writes into a file in place. */
export function writeData(
  tx: WriteTransaction,
  file: Inode,
  runs: readonly Run[],
  writer: Writer = {},
  chunkSize?: number,
): Inode {
  return changeData(tx, file, sizeAfter(file.size, runs), writer, () => overlayRuns(tx, file, runs, chunkSize));
}

/** Makes runs all of a file's bytes. */
export function rewriteData(tx: WriteTransaction, file: Inode, runs: readonly Run[], writer: Writer = {}): Inode {
  return changeData(tx, file, sizeAfter(0, runs), writer, () => {
    freeExtents(tx, file);
    return placeRuns(tx, tx.ids.next(), runs);
  });
}

/** Gives a file another content, and frees the old one. */
export function replaceData(
  tx: WriteTransaction,
  file: Inode,
  content: number,
  size: number,
  writer: Writer = {},
): Inode {
  return changeData(tx, file, size, writer, () => {
    freeExtents(tx, file);
    return { content, data: null };
  });
}

/** Gives a file the bytes and the mode of another, sharing its chunks if it has any. */
export function copyData(tx: WriteTransaction, source: Inode, target: Inode): Inode {
  const copy = source.isInline
    ? rewriteData(tx, target, [[0, tx.inodes.inlineBytes(source)]])
    : replaceData(tx, target, tx.contents.copy(source.content), source.size);
  return copy.mode === source.mode ? copy : tx.inodes.update(copy.id, { mode: source.mode });
}

/** Moves the bytes from `at` to the end of a content of `size` bytes to the same offsets in a file. */
export function graftData(
  tx: WriteTransaction,
  file: Inode,
  content: number,
  size: number,
  at: number,
  writer: Writer,
): Inode {
  return changeData(tx, file, Math.max(file.size, size), writer, () => {
    tx.contents.graft(content, size, at, inExtents(tx, file).content, file.size);
  });
}

/** Shortens a file, or lengthens it with a hole. */
export function resizeData(tx: WriteTransaction, file: Inode, size: number, writer: Writer = {}): Inode {
  if (size === 0) return rewriteData(tx, file, [], writer);
  return changeData(tx, file, size, writer, () => {
    if (size !== file.size) tx.contents.resize(inExtents(tx, file).content, file.size, size);
  });
}
