// Storing values in an object store, and filling a new index.

import { asJob, type Job, type MaybeJob, quote } from "../base/mod.ts";
import { type LooseRecord, newRecord, ROOT_SLOT } from "../records/mod.ts";
import type { DatabaseBatch } from "./batch.ts";
import { replaceNotes } from "./deletions.ts";
import {
  assertUnique,
  betweenPages,
  changeEntries,
  changeManyEntries,
  constraintError,
  costOf,
  type Entries,
  ENTRIES_AT_ONCE,
  entriesOf,
  type EntryChange,
  entryChanges,
} from "./indexes.ts";
import { indexKeys } from "./key_path.ts";
import { decodeKey, numberOfKey, toKey } from "./keys.ts";
import type { IndexSchema, StoreSchema } from "./schema.ts";
import { generatorKey } from "./stored_schemas.ts";
import { isShort, keyedPartOf, longRecord, outlineOf, type Snapshot, withKeyAt } from "./values.ts";

/** The highest key that a generator gives. */
const MAX_GENERATED = 2 ** 53;
/** Entries that cost less than this are made with no look at the quota. */
const CHEAP_ENTRIES = 1024 * 1024;

/** The last number that a store's generator has given, or been moved to. */
export function lastGenerated(batch: DatabaseBatch, store: StoreSchema): number {
  return Number(batch.getGuarded(generatorKey(store))?.value ?? 0);
}

export function setLastGenerated(batch: DatabaseBatch, store: StoreSchema, number: number): void {
  batch.put(ROOT_SLOT, newRecord(generatorKey(store), `${Math.min(Math.floor(number), MAX_GENERATED)}`));
}

/** A request to store a value. */
export interface Write {
  readonly store: StoreSchema;
  /** As they were when the request was made. */
  readonly indexes: readonly IndexSchema[];
  readonly snapshot: Snapshot;
  /** Undefined if it is to be generated. */
  readonly key: string | undefined;
  /** For each index, the value's keys, if those are known already. */
  readonly entries: Entries | undefined;
  readonly overwrite: boolean;
}

/** Gives a write its key, and where the key belongs in the value, puts it there. */
function withGeneratedKey(batch: DatabaseBatch, write: Write): Write {
  const { store, snapshot } = write;
  const last = lastGenerated(batch, store);
  if (last >= MAX_GENERATED) throw constraintError(`The key generator of ${quote(store.name)} has run out`);
  const key = toKey(last + 1);
  if (store.keyPath === null) return { ...write, key };
  return { ...write, key, entries: undefined, snapshot: withKeyAt(snapshot, store.keyPath as string, last + 1) };
}

/** Puts a record in place, and moves the key generator past it. Returns its key as a value. */
function putRecord(batch: DatabaseBatch, store: StoreSchema, record: LooseRecord): unknown {
  batch.put(store.slot, record);
  const number = store.autoIncrement ? numberOfKey(record.key) : undefined;
  if (number !== undefined && number >= lastGenerated(batch, store) + 1) setLastGenerated(batch, store, number);
  return decodeKey(record.key);
}

function* storeInSteps(
  batch: DatabaseBatch,
  { store, snapshot }: Write,
  key: string,
  changes: readonly EntryChange[],
): Job<unknown> {
  yield* batch.expect(costOf(changes), store.name);
  const record = isShort(snapshot)
    ? newRecord(key, snapshot.bytes)
    : yield* longRecord(batch, key, snapshot, store.name);
  const result = putRecord(batch, store, record);
  yield* changeManyEntries(batch, changes, store.name);
  return result;
}

function* storeAfterNotes(batch: DatabaseBatch, request: Write): Job<unknown> {
  yield* replaceNotes(batch, request.store, request.indexes);
  return yield* asJob(storeValue(batch, request));
}

function entriesFor({ indexes, snapshot }: Write): Entries {
  const value = indexes.length > 0 ? keyedPartOf(snapshot) : undefined;
  return indexes.map((index) => indexKeys(value, index));
}

/** https://w3c.github.io/IndexedDB/#object-store-storage-operation. One that breaks a rule changes nothing. */
export function storeValue(batch: DatabaseBatch, request: Write): MaybeJob<unknown> {
  if (batch.beginAdding(request.store.slot)) return storeAfterNotes(batch, request);
  const write = request.key === undefined ? withGeneratedKey(batch, request) : request;
  const { store, indexes, snapshot, overwrite } = write;
  const key = write.key!;
  const old = request.key !== undefined && (!overwrite || indexes.length > 0) ? batch.get(store.slot, key) : undefined;
  if (old && !overwrite) throw constraintError(`${quote(store.name)} already has a record with this key`);
  const entries = write.entries ?? entriesFor(write);
  assertUnique(batch, indexes, entries, key);

  const changes = entryChanges(indexes, key, old && entriesOf(batch, indexes, old), entries);
  const isSmall = isShort(snapshot) && changes.length <= ENTRIES_AT_ONCE && costOf(changes) < CHEAP_ENTRIES;
  if (!isSmall) return storeInSteps(batch, write, key, changes);
  changeEntries(batch, changes);
  return { result: putRecord(batch, store, newRecord(key, snapshot.bytes)) };
}

/** Gives a new index its entries. `others` are the indexes that the object store had before. */
export function* fillIndex(
  batch: DatabaseBatch,
  store: StoreSchema,
  others: readonly IndexSchema[],
  index: IndexSchema,
): Job<void> {
  const indexes = [index];
  if (batch.beginAdding(store.slot)) yield* replaceNotes(batch, store, others);
  for (const pages = batch.pages(store.slot); !pages.finished;) {
    for (const record of pages.next()) {
      const entries = [indexKeys(outlineOf(batch.bottle, record), index)];
      assertUnique(batch, indexes, entries, record.key);
      const changes = entryChanges(indexes, record.key, undefined, entries);
      yield* batch.expect(costOf(changes), store.name);
      yield* changeManyEntries(batch, changes, store.name);
      if (batch.isFull) yield* betweenPages(batch, store.name);
    }
    if (!pages.finished) yield* betweenPages(batch, store.name);
  }
}
