// Shared Storage's values: strings in a bucket of their own, which counts against the quota but is never evicted.
//
// Keys are UTF-16BE in hexadecimal, and values UTF-16BE. That is what SQL can make of the rows of format 1.

import { Fault, quote } from "../base/mod.ts";
import { ensureBottle, ensureBucket, ENTRY_COST, type Shelf, type WriteTransaction } from "../buckets/mod.ts";
import type { BottleRecord, StoredRecord } from "../store/mod.ts";
import { fromUtf16, toUtf16 } from "../values/mod.ts";
import { recordsIn } from "./layered.ts";
import { RecordBottle } from "./record_bottle.ts";
import { clearRecords, SHARED_STORAGE } from "./record_kind.ts";
import { storeRecords } from "./room.ts";
import { type LooseRecord, newRecord, ROOT_SLOT, tombstone } from "./slots.ts";

/** In UTF-16 code units, for a key and for a value. */
const MAX_VALUE_LENGTH = 2_621_440;
/** Stands before each value, so that none is stored empty. */
const MARK = "\ufeff";

/** One of Shared Storage's writes. */
export type ValueWrite =
  | { type: "set"; key: string; value: string; ignoreIfPresent: boolean }
  | { type: "append"; key: string; value: string }
  | { type: "delete"; key: string }
  | { type: "clear" };

const encodeKey = (key: string): string =>
  key.replace(/[^]/g, (unit) => unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0"));
const decodeKey = (hex: string): string => hex.replace(/.{4}/g, (unit) => String.fromCharCode(parseInt(unit, 16)));

function recordOf(key: string, value: string | undefined): LooseRecord {
  if (value === undefined) return tombstone(encodeKey(key));
  return { ...newRecord(encodeKey(key), toUtf16(MARK + value)), cost: ENTRY_COST + 2 * (key.length + value.length) };
}

function apply(tx: WriteTransaction, bottle: BottleRecord, write: ValueWrite): void {
  if (write.type === "clear") return clearRecords(tx, bottle);
  const { key } = write;
  if (key === "" || key.length > MAX_VALUE_LENGTH) {
    throw new Fault("bad-input", `A shared storage key has 1 to ${MAX_VALUE_LENGTH} characters`);
  }
  const stored = tx.records.get(bottle.root, encodeKey(key));
  const old = stored && sharedValueOf(stored);
  if (write.type === "set" && write.ignoreIfPresent && old !== undefined) return;
  const start = write.type === "append" ? old ?? "" : "";
  const value = write.type === "delete" ? undefined : start + write.value;
  if (value && value.length > MAX_VALUE_LENGTH) {
    throw new Fault("bad-input", `The value of ${quote(key)} would pass ${MAX_VALUE_LENGTH} characters`);
  }
  storeRecords(tx, bottle, ROOT_SLOT, [recordOf(key, value)], key);
}

/** Applies writes to an origin's shared storage, all or none. */
export function writeValues({ volume, key }: Shelf, writes: readonly ValueWrite[]): void {
  volume.admitData();
  volume.write((tx) => {
    const bucket = ensureBucket(tx, key, SHARED_STORAGE.name, { persisted: 1 });
    for (const write of writes) apply(tx, ensureBottle(tx, bucket, SHARED_STORAGE), write);
  });
}

/** The name of the value that a record holds. */
export function sharedValueKey(record: StoredRecord): string {
  return decodeKey(record.key);
}

/** The value itself. */
export function sharedValueOf(record: StoredRecord): string {
  return fromUtf16(record.value as Uint8Array).slice(MARK.length);
}

/** All of an origin's keys and values. */
export function readValues(shelf: Shelf): [string, string][] {
  return shelf.volume.read((tx) => {
    const { root } = RecordBottle.find(shelf.bucket(SHARED_STORAGE.name), SHARED_STORAGE).record(tx);
    return Array.from(recordsIn(tx, root, ROOT_SLOT), (record) => [sharedValueKey(record), sharedValueOf(record)]);
  });
}
