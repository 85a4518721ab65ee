// Keeping an object store's indexes in step with its records.

import { type Job, quote, step } from "../base/mod.ts";
import { keysUnder, type LooseRecord, newRecord, type RecordBatch, tombstone } from "../records/mod.ts";
import { storedIndexKeys } from "./key_path.ts";
import type { IndexSchema } from "./schema.ts";
import { outlineOf } from "./values.ts";

/** For each of a list of indexes, the keys under which it has one record. */
export type Entries = readonly (readonly string[])[];

/** A record with up to this many entries is never staged in parts, which would need quota beside what they replace. */
export const ENTRIES_AT_ONCE = 64;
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

/** What new entries cost. Each repeats the primary key, so that can be far more than the value does. */
export function costOf(changes: readonly EntryChange[]): number {
  let cost = 0;
  for (const { record } of changes) cost += record.cost;
  return cost;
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

/** An entry to add to an index, or a tombstone for one. */
export interface EntryChange {
  readonly slot: number;
  readonly record: LooseRecord;
}

/** What it takes to change the entries of one record. Those that stay the same need nothing. */
export function entryChanges(
  indexes: readonly IndexSchema[],
  primaryKey: string,
  before: Entries | undefined,
  after: Entries | undefined,
): EntryChange[] {
  const changes: EntryChange[] = [];
  for (let i = 0; i < indexes.length; i++) {
    const { slot } = indexes[i];
    const oldKeys = before?.[i] ?? NO_KEYS;
    const newKeys = after?.[i] ?? NO_KEYS;
    for (const key of without(oldKeys, newKeys)) changes.push({ slot, record: tombstone(key + primaryKey) });
    for (const key of without(newKeys, oldKeys)) changes.push({ slot, record: newRecord(key + primaryKey, "") });
  }
  return changes;
}

export function changeEntries(batch: RecordBatch, changes: readonly EntryChange[]): void {
  for (const { slot, record } of changes) batch.put(slot, record);
}

/** The same for any number. Very many are staged in several commits. */
export function* changeManyEntries(batch: RecordBatch, changes: readonly EntryChange[], what: string): Job<void> {
  for (let at = 0; at < changes.length; at += ENTRIES_AT_ONCE) {
    if (at > 0 && batch.isHalfFull) yield* step(() => batch.stage(what));
    changeEntries(batch, changes.slice(at, at + ENTRIES_AT_ONCE));
  }
}
