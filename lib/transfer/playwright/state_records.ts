// The localStorage and IndexedDB of Playwright's storage state.

import { asJob, Fault, isFault, type Job, printable, quote, step } from "../../base/mod.ts";
import { DEFAULT_BUCKET, type Shelf } from "../../buckets/mod.ts";
import {
  assertKeyPath,
  betweenPages,
  DatabaseBatch,
  decodeKey,
  dropDatabase,
  evaluate,
  INDEXED_DB,
  type KeyPath,
  listDatabases,
  LockNames,
  pagesOf,
  plainSnapshot,
  plainValueIn,
  readSchema,
  type StoreSchema,
  storeValue,
  toKey,
  writeSchema,
} from "../../databases/mod.ts";
import { LocalValues, RecordBottle } from "../../records/mod.ts";
import { randomId } from "../../store/mod.ts";
import { toStrings } from "../../web/mod.ts";
import { fromField, toField } from "./values.ts";

/** One origin's `localStorage` and `indexedDB`, in Playwright's form. */
export interface OriginRecords {
  origin: string;
  localStorage: { name: string; value: string }[];
  indexedDB: {
    name: string;
    version: number;
    stores: (KeyPathFields & {
      name: string;
      autoIncrement: boolean;
      records: Record<string, unknown>[];
      indexes: (KeyPathFields & { name: string; multiEntry: boolean; unique: boolean })[];
    })[];
  }[];
}

interface KeyPathFields {
  keyPath?: string;
  keyPathArray?: string[];
}

function keyPathFields(keyPath: KeyPath | null): KeyPathFields {
  return keyPath === null ? {} : typeof keyPath === "string" ? { keyPath } : { keyPathArray: [...keyPath] };
}

function exportStore(batch: DatabaseBatch, database: string, store: StoreSchema) {
  const { name, autoIncrement, keyPath } = store;
  const records = Array.from(pagesOf(batch, { store }), ({ key: storedKey, record }) => {
    try {
      const key = keyPath === null ? toField("key", decodeKey(storedKey)) : {};
      return { ...key, ...toField("value", plainValueIn(batch.bottle, record!)) };
    } catch (error) {
      if (!isFault(error, "bad-input")) throw error;
      throw new Fault(
        "bad-input",
        `${quote(name)} of ${quote(database)} cannot be exported: ${error.message}. Use a snapshot.`,
      );
    }
  });
  const indexes = store.indexes.map(({ name, keyPath, multiEntry, unique }) => ({
    name,
    ...keyPathFields(keyPath),
    multiEntry,
    unique,
  }));
  return { name, records, indexes, autoIncrement, ...keyPathFields(keyPath) };
}

/** An origin's records, of one moment. */
export function exportRecords(shelf: Shelf): Omit<OriginRecords, "origin"> {
  const bucket = shelf.bucket(DEFAULT_BUCKET);
  const batch = new DatabaseBatch(RecordBottle.find(bucket, INDEXED_DB));
  const values = new LocalValues(shelf);
  return batch.reading(() => ({
    localStorage: values.keys().map((name) => ({ name, value: values.get(name)! })),
    indexedDB: listDatabases(bucket).map(({ name, version, stores }) => ({
      name,
      version,
      stores: stores.map((store) => exportStore(batch, name, store)),
    })),
  }));
}

function keyPathIn({ keyPath, keyPathArray }: KeyPathFields): KeyPath | null {
  const given = keyPathArray ?? keyPath;
  if (given !== undefined) assertKeyPath(toStrings(given));
  return given === undefined ? null : toStrings(given);
}

function* stageDatabase(batch: DatabaseBatch, { name, version, stores }: OriginRecords["indexedDB"][0]): Job<void> {
  if (typeof name !== "string" || !Number.isSafeInteger(version) || version < 1) {
    throw new TypeError("it needs a name and a version");
  }
  dropDatabase(batch, readSchema(batch, name));
  const schemas: StoreSchema[] = [];
  for (const given of stores) {
    const indexes = given.indexes.map((index) => {
      const keyPath = keyPathIn(index) ?? "";
      return {
        name: `${index.name}`,
        slot: randomId(),
        keyPath,
        unique: !!index.unique,
        multiEntry: !!index.multiEntry,
      };
    });
    const store = {
      name: `${given.name}`,
      slot: randomId(),
      keyPath: keyPathIn(given),
      autoIncrement: !!given.autoIncrement,
      indexes,
    };
    schemas.push(store);
    for (const record of given.records) {
      const value = fromField("value", record);
      const key = toKey(store.keyPath === null ? fromField("key", record) : evaluate(value, store.keyPath));
      const snapshot = plainSnapshot(value);
      yield* asJob(storeValue(batch, { store, indexes, snapshot, key, entries: undefined, overwrite: true }));
      if (batch.isFull) yield* betweenPages(batch, name);
    }
  }
  writeSchema(batch, { name, version, stores: schemas });
}

/** The records of an import. They replace databases and keys of the same names, in the import's one commit. */
export class RecordImport {
  readonly #parts: { shelf: Shelf; records: OriginRecords; batch?: DatabaseBatch }[];

  constructor(origins: readonly OriginRecords[], shelfOf: (origin: string) => Shelf) {
    this.#parts = origins.map((records) => ({ shelf: shelfOf(records.origin), records }));
  }

  *stage(): Job<void> {
    for (const part of this.#parts.filter(({ records }) => records.indexedDB.length > 0)) {
      const bucket = part.shelf.bucket(DEFAULT_BUCKET);
      const batch = new DatabaseBatch(yield* step(() => RecordBottle.ensure(bucket, INDEXED_DB)));
      part.batch = batch;
      for (const database of part.records.indexedDB) {
        try {
          yield* stageDatabase(batch, database);
        } catch (cause) {
          if (cause instanceof Fault) throw cause;
          const reason = printable((cause as Error).message);
          throw new Fault("bad-input", `The database ${quote(`${database?.name}`)} is malformed: ${reason}`, { cause });
        }
      }
    }
  }

  /** Part of the transaction that publishes the import. */
  publish(): void {
    for (const { shelf, records, batch } of this.#parts) {
      for (const { name } of records.indexedDB) {
        const { scope, open, queue } = new LockNames(shelf.bucket(DEFAULT_BUCKET), name);
        const isInUse = [open, queue].some((lock) => shelf.volume.namedLocks.queueOf(scope, lock).length > 0);
        if (isInUse) throw new Fault("locked", `The database ${quote(name)} is open, and so cannot be replaced`);
      }
      batch?.commit("IndexedDB");
      const values = new LocalValues(shelf);
      for (const { name, value } of records.localStorage) values.set(name, value);
    }
  }

  discard(): void {
    for (const { batch } of this.#parts) batch?.discard();
  }
}
