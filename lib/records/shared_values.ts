// Shared Storage's values: strings in a bucket of their own, which counts against the quota but is never evicted.
import { Fault, quote } from "../base/mod.ts";
import {
  ensureBottle,
  ensureBucket,
  ENTRY_COST,
  findBottle,
  type Shelf,
  type StorageKind,
  type Transaction,
} from "../buckets/mod.ts";
import type { BottleRecord } from "../store/mod.ts";
import { allRecords, changeRecord, clearRecords, recordKind } from "./record_kind.ts";
import { fromUtf16, toUtf16 } from "./utf16.ts";

/** In UTF-16 code units, for a key and for a value. */
const MAX_VALUE_LENGTH = 2_621_440;
/** Stands before each value, so that none is stored empty. */
const MARK = "\ufeff";

export const SHARED_STORAGE: StorageKind = recordKind("shared-storage");

/** One of Shared Storage's writes. */
export type ValueWrite =
  | { type: "set"; key: string; value: string; ignoreIfPresent: boolean }
  | { type: "append"; key: string; value: string }
  | { type: "delete"; key: string }
  | { type: "clear" };

const decodeValue = (bytes: Uint8Array): string => fromUtf16(bytes).slice(MARK.length);

function costOfValue(key: string, value: string | undefined): number {
  return value === undefined ? 0 : ENTRY_COST + 2 * (key.length + value.length);
}

function apply(tx: Transaction, bottle: BottleRecord, write: ValueWrite): void {
  if (write.type === "clear") return clearRecords(tx, bottle);
  const { key } = write;
  if (key === "" || key.length > MAX_VALUE_LENGTH) {
    throw new Fault("bad-input", `A shared storage key has 1 to ${MAX_VALUE_LENGTH} characters`);
  }
  const keyBytes = toUtf16(key);
  const stored = tx.records.get(bottle.root, keyBytes);
  const old = stored && decodeValue(stored);
  if (write.type === "set" && write.ignoreIfPresent && old !== undefined) return;
  const start = write.type === "append" ? old ?? "" : "";
  const value = write.type === "delete" ? undefined : start + write.value;
  if (value && value.length > MAX_VALUE_LENGTH) {
    throw new Fault("bad-input", `The value of ${quote(key)} would pass ${MAX_VALUE_LENGTH} characters`);
  }
  const growth = costOfValue(key, value) - costOfValue(key, old);
  changeRecord(tx, bottle, keyBytes, value === undefined ? undefined : toUtf16(MARK + value), growth, () => key);
}

/** Applies writes to an origin's shared storage, all or none. */
export function writeValues({ volume, key }: Shelf, writes: readonly ValueWrite[]): void {
  volume.write((tx) => {
    const bucket = ensureBucket(tx, key, SHARED_STORAGE.name, { persisted: 1 });
    for (const write of writes) apply(tx, ensureBottle(tx, bucket, SHARED_STORAGE), write);
  });
}

/** All of an origin's keys and values. */
export function readValues(shelf: Shelf): [string, string][] {
  return shelf.volume.read((tx) => {
    const bucket = shelf.bucket(SHARED_STORAGE.name).find(tx);
    const bottle = bucket && findBottle(tx, bucket, SHARED_STORAGE);
    if (!bottle) return [];
    return Array.from(allRecords(tx, bottle.root), ({ key, value }) => [fromUtf16(key), decodeValue(value)]);
  });
}
