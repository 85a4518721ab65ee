// Reads what a bucket holds, but its files, as items. Each page of records is of its own moment.
import { type Bucket, DEFAULT_BUCKET, isNamedBucket, Shelf } from "../../buckets/mod.ts";
import {
  DatabaseBatch,
  type DatabaseSchema,
  INDEXED_DB,
  lastGenerated,
  listDatabases,
  pagesOf,
  partsOf,
  type StoreSchema,
} from "../../databases/mod.ts";
import { textKinds } from "../../kinds/mod.ts";
import {
  LocalValues,
  type LooseRecord,
  readRegistrations,
  readTextValues,
  readValues,
  RecordBottle,
  StoredCache,
} from "../../records/mod.ts";
import { CHUNK_BYTES } from "../chunks.ts";
import type { RecordItem, StoreLayout } from "./items.ts";
import { Host, type HostDescription, type PackedValue } from "./packed_value.ts";

function* longPart(
  bottle: RecordBottle,
  record: LooseRecord,
  start: number,
  size: number,
): Generator<Uint8Array, void> {
  for (let done = 0; done < size; done += CHUNK_BYTES) {
    const piece = new Uint8Array(Math.min(CHUNK_BYTES, size - done));
    bottle.read(record, start + done, piece);
    yield piece;
  }
}

/** The value in a record of an object store. Its Blobs can be read for as long as the record is there. */
export function storedValue(bottle: RecordBottle, record: LooseRecord): PackedValue {
  const { bytes, hosts: descriptions } = partsOf(bottle, record);
  let end = bytes.length;
  const hosts = descriptions.map((description) => {
    const start = end;
    const size = description.size ?? 0;
    end += size;
    return new Host(description as HostDescription, () => longPart(bottle, record, start, size));
  });
  return { bytes: bytes as Uint8Array<ArrayBuffer>, hosts };
}

function layoutOf(batch: DatabaseBatch, store: StoreSchema): StoreLayout {
  const { name, keyPath, autoIncrement } = store;
  const indexes = byName(store.indexes).map(({ name, keyPath, unique, multiEntry }) => ({
    name,
    keyPath,
    unique,
    multiEntry,
  }));
  return { name, keyPath, autoIncrement, lastGenerated: lastGenerated(batch, store), indexes };
}

/** The order in which a program made them is not part of the data. */
function byName<T extends { name: string }>(list: readonly T[]): T[] {
  return list.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

/** A database, and then its records. */
function* readDatabase(bucket: Bucket, { name, version, stores }: DatabaseSchema): Generator<RecordItem, void> {
  const batch = new DatabaseBatch(RecordBottle.find(bucket, INDEXED_DB));
  const sorted = byName(stores);
  yield { kind: "database", name, version, stores: sorted.map((store) => layoutOf(batch, store)) };
  for (const store of sorted) {
    for (const { key, record } of pagesOf(batch, { store })) {
      yield { kind: "record", store: store.name, key, value: storedValue(batch.bottle, record!) };
    }
  }
}

/** A cache, and then its entries. */
export function* readCache(cache: StoredCache): Generator<RecordItem, void> {
  yield { kind: "cache", name: cache.name };
  for (const { entry, record } of cache.entries()) {
    yield { kind: "response", entry, size: record.size, body: () => longPart(cache.bottle, record, 0, record.size) };
  }
}

function* readStrings(shelf: Shelf): Generator<RecordItem, void> {
  for (const [key, value] of new LocalValues(shelf).entries()) yield { kind: "localStorage", key, value };
  for (const [key, value] of readValues(shelf)) yield { kind: "sharedStorage", key, value };
}

/** The buckets that may have records. The default one stands for Shared Storage too, so it is always among them. */
export function recordRoots(shelf: Shelf): string[] {
  return [DEFAULT_BUCKET, ...shelf.roots().filter(isNamedBucket)];
}

/** The same data gives the same items, in the same order. */
export function* readRecords(bucket: Bucket): Generator<RecordItem, void> {
  const shelf = new Shelf(bucket.volume, bucket.key);
  for (const database of listDatabases(bucket)) yield* readDatabase(bucket, database);
  for (const cache of StoredCache.all(bucket)) yield* readCache(cache);
  if (bucket.name === DEFAULT_BUCKET) yield* readStrings(shelf);
  for (const kind of textKinds()) {
    for (const [key, value] of readTextValues(bucket, kind)) yield { kind: "text", storage: kind.name, key, value };
  }
  for (const { bucket: home, edition: _edition, ...registration } of readRegistrations(shelf, () => true).wanted) {
    if (home === bucket.name) yield { kind: "registration", registration };
  }
}
