// How an IndexedDB database is described in its bottle's root. docs/format.md has the layout.

import type { Bucket, ReadTransaction } from "../buckets/mod.ts";
import {
  escapeText,
  keysUnder,
  newRecord,
  type RecordBatch,
  RecordBottle,
  recordsIn,
  ROOT_SLOT,
} from "../records/mod.ts";
import type { KeySpan } from "../store/mod.ts";
import { INDEXED_DB } from "./kind.ts";
import type { DatabaseSchema, StoreSchema } from "./schema.ts";

/** The keys of the records that describe databases. */
const DATABASE_KEYS: KeySpan = keysUnder("d");

export function databaseKey(name: string): string {
  return DATABASE_KEYS.from + escapeText(name);
}

/** The key of the record that holds a store's last generated number. */
export function generatorKey(store: StoreSchema): string {
  return `g${store.slot}`;
}

export function readSchema(batch: RecordBatch, name: string): DatabaseSchema {
  const record = batch.get(ROOT_SLOT, databaseKey(name));
  return record ? JSON.parse(record.value as string) : { name, version: 0, stores: [] };
}

export function writeSchema(batch: RecordBatch, schema: DatabaseSchema): void {
  batch.put(ROOT_SLOT, newRecord(databaseKey(schema.name), JSON.stringify(schema)));
}

/** The databases under a bottle's root, or a checkpoint's, in order of name. */
export function schemasIn(tx: ReadTransaction, root: number): DatabaseSchema[] {
  return Array.from(recordsIn(tx, root, ROOT_SLOT, DATABASE_KEYS), ({ value }) => JSON.parse(value as string));
}

/** All of a bucket's databases. */
export function listDatabases(bucket: Bucket): DatabaseSchema[] {
  return bucket.volume.read((tx) => schemasIn(tx, RecordBottle.find(bucket, INDEXED_DB).record(tx).root));
}
