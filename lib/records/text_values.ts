// Kinds of storage that hold strings by name. Archives, diffs and estimates need to know no more of one than that.

import { type Bucket, ensureBottle, type StorageKind } from "../buckets/mod.ts";
import { escapeText, unescapeText } from "./key_text.ts";
import { recordsIn } from "./layered.ts";
import { RecordBottle } from "./record_bottle.ts";
import { recordKind } from "./record_kind.ts";
import { storeRecords } from "./room.ts";
import { newRecord, ROOT_SLOT, tombstone } from "./slots.ts";

/** A kind whose bottles are in the default bucket or in named ones, and are used through the functions here. */
export function textKind(name: string): StorageKind {
  return { ...recordKind(name), holdsText: true };
}

/** All the keys and values that a bucket has of a kind, in the order of the keys. */
export function readTextValues(bucket: Bucket, kind: StorageKind): [string, string][] {
  return bucket.volume.read((tx) => {
    const records = recordsIn(tx, RecordBottle.find(bucket, kind).record(tx).root, ROOT_SLOT);
    return Array.from(records, ({ key, value }) => [unescapeText(key), unescapeText(value as string)]);
  });
}

/**
 * Stores what `change` makes of a key's value, in one transaction. Undefined stands for no value.
 *
 * @throws {Fault} If it does not fit the quota.
 */
export function changeTextValue(
  bucket: Bucket,
  kind: StorageKind,
  key: string,
  change: (old: string | undefined) => string | undefined,
): void {
  const storedKey = escapeText(key);
  bucket.volume.admitData();
  bucket.volume.write((tx) => {
    const bottle = ensureBottle(tx, bucket.forWriting(tx), kind);
    const old = tx.records.get(bottle.root, storedKey);
    const value = change(old && unescapeText(old.value as string));
    const record = value === undefined ? tombstone(storedKey) : newRecord(storedKey, escapeText(value));
    storeRecords(tx, bottle, ROOT_SLOT, [record], key);
  });
}
