// Charging for records, and refusing them before they are written.
//
// A write is charged at its end, and rolled back if it does not fit. By then SQLite has put a large one into its log,
// which takes the disk whatever the quota. So a large write is priced first.

import { assertRoom, bucketOf, charge, type ReadTransaction, roomFor, type WriteTransaction } from "../buckets/mod.ts";
import type { BottleRecord } from "../store/mod.ts";
import { layersOf, type LooseRecord, writeRecords } from "./slots.ts";

/** A write below this size stays in SQLite's memory until it commits. */
const LARGE_WRITE_BYTES = 256 * 1024;

/** Records and tombstones that are about to be written. */
export interface PlannedWrite {
  readonly records: readonly LooseRecord[];
  /** The spaces in which they replace the records of the same keys. */
  readonly spaces: readonly number[];
}

function replacedCost(tx: ReadTransaction, { records, spaces }: PlannedWrite): number {
  let cost = 0;
  for (const space of spaces) {
    for (const { key } of records) cost += tx.records.remains(space, key)?.cost ?? 0;
  }
  return cost;
}

/**
 * Checks large writes against the quota. `otherGrowth` is what the rest of the transaction adds, or takes away.
 *
 * @throws {Fault} If they will not fit.
 */
export function assertWritesFit(
  tx: ReadTransaction,
  bottle: BottleRecord,
  writes: readonly PlannedWrite[],
  otherGrowth: number,
  what: string,
): void {
  let added = 0;
  for (const { records } of writes) {
    for (const { cost } of records) added += cost;
  }
  if (added < LARGE_WRITE_BYTES) return;
  const bucket = bucketOf(tx, bottle.id);
  if (otherGrowth + added <= roomFor(tx, bucket)) return;
  const replaced = writes.reduce((sum, write) => sum + replacedCost(tx, write), 0);
  assertRoom(tx, bucket, otherGrowth + added - replaced, () => what);
}

/** The same for a write to one slot, and nothing else. */
export function assertRecordsFit(
  tx: ReadTransaction,
  bottle: BottleRecord,
  slot: number,
  records: readonly LooseRecord[],
  what: string,
): void {
  assertWritesFit(tx, bottle, [{ records, spaces: layersOf(tx, bottle.root, slot) }], 0, what);
}

/** Charges a bottle for what its records have grown by, or refunds it. */
export function chargeGrowth(tx: WriteTransaction, bottle: BottleRecord, growth: number, what: string): void {
  charge(tx, bottle.id, growth, 0, () => what);
  tx.outcome.removed += Math.max(0, -growth);
}

/**
 * Stores records, and carries out tombstones, in one slot, and charges the bottle.
 *
 * @throws {Fault} If they do not fit the quota.
 */
export function storeRecords(
  tx: WriteTransaction,
  bottle: BottleRecord,
  slot: number,
  records: readonly LooseRecord[],
  what: string,
): void {
  assertRecordsFit(tx, bottle, slot, records, what);
  chargeGrowth(tx, bottle, writeRecords(tx, bottle.root, slot, records), what);
}

/** @throws {Fault} If `bytes` of records would not fit a bottle even in the place of all that it has. */
export function assertCouldHold(tx: ReadTransaction, bottle: BottleRecord, bytes: number, what: string): void {
  const { used, reserved } = tx.accounts.get(bottle.id);
  assertRoom(tx, bucketOf(tx, bottle.id), bytes - used - reserved, () => what);
}
