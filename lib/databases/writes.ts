// Changing an object store, and keeping its indexes and its key generator in step.

import { type Job, quote, step } from "../base/mod.ts";
import { ALL_KEYS, keysUnder, type LooseRecord, newRecord, type RecordBatch, ROOT_SLOT } from "../records/mod.ts";
import type { KeySpan } from "../store/mod.ts";
import { indexKeys, inject, storedIndexKeys } from "./key_path.ts";
import { decodeKey, numberOfKey, toKey } from "./keys.ts";
import type { Query } from "./reads.ts";
import { databaseKey, type DatabaseSchema, generatorKey, type IndexSchema, type StoreSchema } from "./schema.ts";
import { cloneOf, outlineOf, recordOf, retake, type Snapshot } from "./values.ts";

/** The highest key that a generator gives. */
const MAX_GENERATED = 2 ** 53;
/** A range whose first page costs this much, as any full page does, is worth a look at whether it has all records. */
const LARGE_RANGE_BYTES = 8 * 1024;

export function constraintError(message: string): DOMException {
  return new DOMException(message, "ConstraintError");
}

/** To be yielded between the pages of long work. It keeps memory bounded, and lets the event loop run. */
export function* betweenPages(batch: RecordBatch, what: string): Job<void> {
  yield* step(() => batch.isFull && batch.stage(what));
}

function assertUnique(batch: RecordBatch, index: IndexSchema, keys: readonly string[], primaryKey: string): void {
  for (const key of index.unique ? keys : []) {
    const [taken] = batch.scan(index.slot, keysUnder(key), false, 1);
    if (taken && taken.key !== key + primaryKey) {
      throw constraintError(`The unique index ${quote(index.name)} already has this key`);
    }
  }
}

/** The characters of a record's entries. Each repeats the primary key, so they can be far more than the value has. */
function lengthOfEntries(entries: readonly (readonly string[])[], primaryKey: string): number {
  let length = 0;
  for (const keys of entries) {
    for (const key of keys) length += key.length + primaryKey.length;
  }
  return length;
}

function addEntries(batch: RecordBatch, index: IndexSchema, keys: readonly string[], primaryKey: string): void {
  for (const key of keys) batch.put(index.slot, newRecord(key + primaryKey, ""));
}

function removeEntries(batch: RecordBatch, indexes: readonly IndexSchema[], record: LooseRecord): void {
  if (indexes.length === 0) return;
  const value = outlineOf(batch.bottle, record);
  for (const index of indexes) {
    for (const key of storedIndexKeys(value, index)) batch.delete(index.slot, key + record.key);
  }
}

/** The last number that a store's generator has given, or been moved to. */
function lastGenerated(batch: RecordBatch, store: StoreSchema): number {
  return Number(batch.get(ROOT_SLOT, generatorKey(store))?.value ?? 0);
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
  readonly entries: string[][] | undefined;
  readonly overwrite: boolean;
}

/** Gives a write its key, and where the key belongs in the value, puts it there. */
function withGeneratedKey(batch: RecordBatch, write: Write): Write {
  const { store, snapshot } = write;
  const last = lastGenerated(batch, store);
  if (last >= MAX_GENERATED) throw constraintError(`The key generator of ${quote(store.name)} has run out`);
  const key = toKey(last + 1);
  if (store.keyPath === null) return { ...write, key };
  const value = cloneOf(snapshot);
  inject(value, store.keyPath as string, last + 1);
  const entries = write.indexes.map((index) => indexKeys(value, index));
  return { ...write, key, entries, snapshot: retake(snapshot, value) };
}

/** https://w3c.github.io/IndexedDB/#object-store-storage-operation. One that fails changes nothing. */
export function* storeValue(batch: RecordBatch, request: Write): Job<unknown> {
  const write = request.key === undefined ? withGeneratedKey(batch, request) : request;
  const { store, indexes, snapshot, overwrite } = write;
  const key = write.key!;
  const old = request.key !== undefined && (!overwrite || indexes.length > 0) ? batch.get(store.slot, key) : undefined;
  if (old && !overwrite) throw constraintError(`${quote(store.name)} already has a record with this key`);
  const value = write.entries || indexes.length === 0 ? undefined : cloneOf(snapshot);
  const entries = write.entries ?? indexes.map((index) => indexKeys(value, index));
  indexes.forEach((index, i) => assertUnique(batch, index, entries[i], key));
  if (indexes.length > 0) yield* batch.expect(lengthOfEntries(entries, key), store.name);

  const record = yield* recordOf(batch, key, snapshot, store.name);
  if (old) removeEntries(batch, indexes, old);
  batch.put(store.slot, record);
  indexes.forEach((index, i) => addEntries(batch, index, entries[i], key));
  const number = store.autoIncrement ? numberOfKey(key) : undefined;
  if (number !== undefined && number >= lastGenerated(batch, store) + 1) {
    batch.put(ROOT_SLOT, newRecord(generatorKey(store), `${Math.min(Math.floor(number), MAX_GENERATED)}`));
  }
  return decodeKey(key);
}

/** Whether a span, whose first records are `page`, is large and has all of an object store's records. */
function isWholeStore(batch: RecordBatch, store: StoreSchema, span: KeySpan, page: readonly LooseRecord[]): boolean {
  if (page.reduce((sum, { cost }) => sum + cost, 0) < LARGE_RANGE_BYTES) return false;
  const outside = [{ from: ALL_KEYS.from, to: span.from }, { from: span.to, to: ALL_KEYS.to }];
  return outside.every((part) => batch.scan(store.slot, part, false, 1).length === 0);
}

export function clearStore(batch: RecordBatch, store: StoreSchema, indexes: readonly IndexSchema[]): void {
  for (const { slot } of [store, ...indexes]) batch.clear(slot);
}

export function* deleteValues(
  batch: RecordBatch,
  store: StoreSchema,
  indexes: readonly IndexSchema[],
  query: Query,
): Job<void> {
  if (query.only && indexes.length === 0) return batch.delete(store.slot, query.only);
  const pages = batch.pages(store.slot, query);
  let page = pages.next();
  // Clearing needs no tombstones, for which a full disk has no room.
  if (!query.only && isWholeStore(batch, store, query, page)) return clearStore(batch, store, indexes);
  for (; page.length > 0; page = pages.next()) {
    for (const record of page) {
      removeEntries(batch, indexes, record);
      batch.delete(store.slot, record.key);
    }
    if (!pages.finished) yield* betweenPages(batch, store.name);
  }
}

/** Gives a new index its entries. */
export function* fillIndex(batch: RecordBatch, store: StoreSchema, index: IndexSchema): Job<void> {
  for (const pages = batch.pages(store.slot); !pages.finished;) {
    for (const record of pages.next()) {
      const keys = indexKeys(outlineOf(batch.bottle, record), index);
      assertUnique(batch, index, keys, record.key);
      yield* batch.expect(lengthOfEntries([keys], record.key), store.name);
      addEntries(batch, index, keys, record.key);
      if (batch.isFull) yield* betweenPages(batch, store.name);
    }
    if (!pages.finished) yield* betweenPages(batch, store.name);
  }
}

/** Deletes an object store's records, indexes and generator. */
export function dropStore(batch: RecordBatch, store: StoreSchema, indexes: readonly IndexSchema[]): void {
  clearStore(batch, store, indexes);
  batch.delete(ROOT_SLOT, generatorKey(store));
}

/** Deletes a database with all that is in it. */
export function dropDatabase(batch: RecordBatch, schema: DatabaseSchema): void {
  for (const store of schema.stores) dropStore(batch, store, store.indexes);
  batch.delete(ROOT_SLOT, databaseKey(schema.name));
}
