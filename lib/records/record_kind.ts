// What the kinds of storage that keep ordered records have in common.
import { Pager } from "../base/mod.ts";
import { adjustUsage, charge, type StorageKind, type Transaction } from "../buckets/mod.ts";
import type { BottleRecord, StoredRecord } from "../store/mod.ts";

const COLLECT_BYTES = 256 * 1024;

/** A kind whose bottle is one space of records. */
export function recordKind(name: string): StorageKind {
  return {
    name,
    createRoot: (tx) => tx.ids.next(),
    collect: (tx, space) => tx.records.deleteSome(space.id, COLLECT_BYTES) === 0,
  };
}

/** Empties a bottle of records at once, by giving it a new space. The collector frees the old one. */
export function clearRecords(tx: Transaction, bottle: BottleRecord): void {
  adjustUsage(tx, bottle.id, -tx.accounts.get(bottle.id).used);
  tx.unlinked.discard({ kind: bottle.kind, id: bottle.root, bottle: bottle.id, billed: 0 });
  tx.catalog.saveBottle({ ...bottle, root: tx.ids.next() });
}

/** Sets a record, or without a value deletes it, and charges the difference from what it cost before. */
export function changeRecord(
  tx: Transaction,
  bottle: BottleRecord,
  key: Uint8Array,
  value: Uint8Array | undefined,
  growth: number,
  what: () => string,
): void {
  charge(tx, bottle.id, growth, 0, what);
  if (value) tx.records.put(bottle.root, { key, value });
  else tx.records.delete(bottle.root, key);
}

/** All the records of a space, in order of key. */
export function allRecords(tx: Transaction, space: number): Pager<StoredRecord> {
  return new Pager((last, limit) => tx.records.after(space, last?.key, limit));
}
