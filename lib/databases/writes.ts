// Storing values in an object store, and filling a new index.

import { type Job, quote } from "../base/mod.ts";
import { newRecord, ROOT_SLOT } from "../records/mod.ts";
import type { DatabaseBatch } from "./batch.ts";
import { prepareToAdd } from "./deletions.ts";
import {
  assertUnique,
  betweenPages,
  constraintError,
  type Entries,
  entriesOf,
  lengthOfEntries,
  replaceEntries,
} from "./indexes.ts";
import { indexKeys } from "./key_path.ts";
import { decodeKey, numberOfKey, toKey } from "./keys.ts";
import type { IndexSchema, StoreSchema } from "./schema.ts";
import { generatorKey } from "./stored_schemas.ts";
import { keyedPartOf, outlineOf, recordOf, type Snapshot, withKeyAt } from "./values.ts";

/** The highest key that a generator gives. */
const MAX_GENERATED = 2 ** 53;

/** The last number that a store's generator has given, or been moved to. */
function lastGenerated(batch: DatabaseBatch, store: StoreSchema): number {
  return Number(batch.getGuarded(generatorKey(store))?.value ?? 0);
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

/** https://w3c.github.io/IndexedDB/#object-store-storage-operation. One that fails changes nothing. */
export function* storeValue(batch: DatabaseBatch, request: Write): Job<unknown> {
  yield* prepareToAdd(batch, request.store, request.indexes);
  const write = request.key === undefined ? withGeneratedKey(batch, request) : request;
  const { store, indexes, snapshot, overwrite } = write;
  const key = write.key!;
  const old = request.key !== undefined && (!overwrite || indexes.length > 0) ? batch.get(store.slot, key) : undefined;
  if (old && !overwrite) throw constraintError(`${quote(store.name)} already has a record with this key`);
  const value = write.entries || indexes.length === 0 ? undefined : keyedPartOf(snapshot);
  const entries = write.entries ?? indexes.map((index) => indexKeys(value, index));
  assertUnique(batch, indexes, entries, key);
  yield* batch.expect(lengthOfEntries(entries, key), store.name);

  const oldEntries = old && entriesOf(batch, indexes, old);
  batch.put(store.slot, yield* recordOf(batch, key, snapshot, store.name));
  yield* replaceEntries(batch, indexes, key, oldEntries, entries, store.name);
  const number = store.autoIncrement ? numberOfKey(key) : undefined;
  if (number !== undefined && number >= lastGenerated(batch, store) + 1) {
    batch.put(ROOT_SLOT, newRecord(generatorKey(store), `${Math.min(Math.floor(number), MAX_GENERATED)}`));
  }
  return decodeKey(key);
}

/** Gives a new index its entries. `others` are the indexes that the object store had before. */
export function* fillIndex(
  batch: DatabaseBatch,
  store: StoreSchema,
  others: readonly IndexSchema[],
  index: IndexSchema,
): Job<void> {
  const indexes = [index];
  yield* prepareToAdd(batch, store, others);
  for (const pages = batch.pages(store.slot); !pages.finished;) {
    for (const record of pages.next()) {
      const entries = [indexKeys(outlineOf(batch.bottle, record), index)];
      assertUnique(batch, indexes, entries, record.key);
      yield* batch.expect(lengthOfEntries(entries, record.key), store.name);
      yield* replaceEntries(batch, indexes, record.key, undefined, entries, store.name);
      if (batch.isFull) yield* betweenPages(batch, store.name);
    }
    if (!pages.finished) yield* betweenPages(batch, store.name);
  }
}
