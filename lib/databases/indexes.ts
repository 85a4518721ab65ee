// Keeping an object store's indexes in step with its records.

import { type Job, quote, step } from "../base/mod.ts";
import { keysUnder, type LooseRecord, newRecord, type RecordBatch, tombstone } from "../records/mod.ts";
import { storedIndexKeys } from "./key_path.ts";
import type { IndexSchema } from "./schema.ts";
import { outlineOf } from "./values.ts";

/** For each of a list of indexes, the keys under which it has one record. */
export type Entries = readonly (readonly string[])[];

/** What is staged needs quota beside what it replaces, so a record with a few entries is never split for them. */
const ENTRIES_AT_LEAST = 64;
const NO_KEYS: readonly string[] = [];

export function constraintError(message: string): DOMException {
  return new DOMException(message, "ConstraintError");
}

/** To be yielded between the pages of long work. It keeps memory bounded, and lets the event loop run. */
export function* betweenPages(batch: RecordBatch, what: string): Job<void> {
  yield* step(() => batch.isFull && batch.stage(what));
}

/** @throws {DOMException} ConstraintError if a unique index has one of the keys for another record. */
export function assertUnique(
  batch: RecordBatch,
  indexes: readonly IndexSchema[],
  entries: Entries,
  primaryKey: string,
): void {
  indexes.forEach((index, i) => {
    if (!index.unique) return;
    for (const key of entries[i]) {
      const [taken] = batch.scan(index.slot, keysUnder(key), false, 1);
      if (taken && taken.key !== key + primaryKey) {
        throw constraintError(`The unique index ${quote(index.name)} already has this key`);
      }
    }
  });
}

/** The characters of a record's entries. Each repeats the primary key, so they can be far more than the value has. */
export function lengthOfEntries(entries: Entries, primaryKey: string): number {
  let length = 0;
  for (const keys of entries) {
    for (const key of keys) length += key.length + primaryKey.length;
  }
  return length;
}

/** The entries that a stored record has. */
export function entriesOf(batch: RecordBatch, indexes: readonly IndexSchema[], record: LooseRecord): Entries {
  if (indexes.length === 0) return [];
  const value = outlineOf(batch.bottle, record);
  return indexes.map((index) => storedIndexKeys(value, index));
}

function without(keys: readonly string[], others: readonly string[]): readonly string[] {
  if (keys.length === 0 || others.length === 0) return keys;
  if (keys.length === 1) return others.includes(keys[0]) ? NO_KEYS : keys;
  const excluded = new Set(others);
  return keys.filter((key) => !excluded.has(key));
}

/** Changes the entries of one record, and leaves those that stay the same. Very many are staged in several commits. */
export function* replaceEntries(
  batch: RecordBatch,
  indexes: readonly IndexSchema[],
  primaryKey: string,
  before: Entries | undefined,
  after: Entries | undefined,
  what: string,
): Job<void> {
  let count = 0;
  for (let i = 0; i < indexes.length; i++) {
    const { slot } = indexes[i];
    const oldKeys = before?.[i] ?? NO_KEYS;
    const newKeys = after?.[i] ?? NO_KEYS;
    for (const key of without(oldKeys, newKeys)) {
      if (++count % ENTRIES_AT_LEAST === 0 && batch.isFull) yield* betweenPages(batch, what);
      batch.put(slot, tombstone(key + primaryKey));
    }
    for (const key of without(newKeys, oldKeys)) {
      if (++count % ENTRIES_AT_LEAST === 0 && batch.isFull) yield* betweenPages(batch, what);
      batch.put(slot, newRecord(key + primaryKey, ""));
    }
  }
}
