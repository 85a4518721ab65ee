// Whether two contents, or two slots of records, are the same.

import { native } from "../base/mod.ts";
import type { ReadTransaction } from "../buckets/mod.ts";
import { recordsIn } from "../records/mod.ts";
import type { Inode, StoredRecord } from "../store/mod.ts";

const STEP_BYTES = 1024 * 1024;

/** A run of stored bytes. */
export interface StoredRun {
  readonly content: number;
  readonly size: number;
  /** A live file, which may have its bytes in its row. */
  readonly inode?: Inode;
}

function isSameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return native.Buffer.compare(a, b) === 0;
}

export function readRun(tx: ReadTransaction, { content, size, inode }: StoredRun, at = 0, length = size): Uint8Array {
  if (inode?.isInline) return tx.inodes.inlineBytes(inode).subarray(at, at + length);
  const bytes = new Uint8Array(Math.min(length, size - at));
  tx.contents.read(content, at, bytes);
  return bytes;
}

/** Stretches that share their chunks are not read. */
export function isSameRun(tx: ReadTransaction, a: StoredRun, b: StoredRun): boolean {
  if (a.size !== b.size) return false;
  if (a.inode?.isInline || b.inode?.isInline) return isSameBytes(readRun(tx, a), readRun(tx, b));
  for (let at = 0; at < a.size;) {
    const [left, right] = [a, b].map(({ content }) =>
      tx.extents.covering(content, at, Math.min(at + STEP_BYTES, a.size))
    );
    const isShared = left.length === right.length &&
      left.every(({ start, length, chunk }, i) =>
        start === right[i].start && length === right[i].length && chunk === right[i].chunk
      );
    if (!isShared && !isSameBytes(readRun(tx, a, at, STEP_BYTES), readRun(tx, b, at, STEP_BYTES))) return false;
    at = isShared ? left.at(-1)!.start + left.at(-1)!.length : at + STEP_BYTES;
  }
  return true;
}

export function isSameRecord(tx: ReadTransaction, a: StoredRecord, b: StoredRecord): boolean {
  const isSameValue = typeof a.value === "string" || typeof b.value === "string"
    ? a.value === b.value
    : isSameBytes(a.value!, b.value!);
  return a.key === b.key && isSameValue && isSameRun(tx, a, b);
}

export function isSameSlot(tx: ReadTransaction, [a, b]: { root: number; slot: number }[]): boolean {
  const others = recordsIn(tx, b.root, b.slot)[Symbol.iterator]();
  for (const record of recordsIn(tx, a.root, a.slot)) {
    const other = others.next().value;
    if (!other || !isSameRecord(tx, record, other)) return false;
  }
  return !!others.next().done;
}
