// The databases that an import has brought into one bucket so far, unseen.
import { asJob, Fault, type Job, quote, step } from "../../base/mod.ts";
import type { Bucket } from "../../buckets/mod.ts";
import {
  assertKeyPath,
  DatabaseBatch,
  dropDatabase,
  INDEXED_DB,
  LockNames,
  readSchema,
  setLastGenerated,
  standInFor,
  type StoreSchema,
  storeValue,
  writeSchema,
} from "../../databases/mod.ts";
import { RecordBottle } from "../../records/mod.ts";
import { randomId } from "../../store/mod.ts";
import type { DatabaseItem, StoreLayout, ValueItem } from "./items.ts";
import { piecesOf } from "./long_parts.ts";
import { type Host, sizeOf } from "./packed_value.ts";

/**
 * Records are written out sooner than a transaction's are. Those that are held longer outlive the collector's quick
 * passes, and it then lets the heap grow by a hundred megabytes.
 */
const MAX_HELD_BYTES = 1024 * 1024;
const RECORD_OVERHEAD = 200;

function assertDistinct(list: readonly { name: string }[], what: string): void {
  if (new Set(list.map(({ name }) => name)).size < list.length) throw new TypeError(`two ${what} have one name`);
}

function schemaOf({ name, keyPath, autoIncrement, indexes }: StoreLayout): StoreSchema {
  assertDistinct(indexes, "indexes");
  if (keyPath !== null) assertKeyPath(keyPath);
  for (const index of indexes) assertKeyPath(index.keyPath);
  return {
    name,
    slot: randomId(),
    keyPath,
    autoIncrement,
    indexes: indexes.map(({ name, keyPath, unique, multiEntry }) => ({
      name,
      slot: randomId(),
      keyPath,
      unique,
      multiEntry,
    })),
  };
}

function* blobPieces(hosts: readonly Host[], pieceSize: number): Generator<Job<Uint8Array>, void> {
  for (const host of hosts) yield* piecesOf(host.body, sizeOf(host), pieceSize);
}

export class StagedDatabases {
  readonly #bucket: Bucket;
  readonly #batch: DatabaseBatch;
  readonly #names: string[] = [];
  #heldBytes = 0;
  /** Those of the database that began last. */
  #stores = new Map<string, StoreSchema>();

  /** It is one step of a job. */
  constructor(bucket: Bucket) {
    this.#bucket = bucket;
    this.#batch = new DatabaseBatch(RecordBottle.ensure(bucket, INDEXED_DB));
  }

  begin({ name, version, stores: layouts }: DatabaseItem): void {
    this.#stores = new Map();
    if (!Number.isSafeInteger(version) || version < 1) throw new TypeError("its version is not a positive integer");
    assertDistinct(layouts, "object stores");
    const stores = layouts.map(schemaOf);
    // One that an earlier item of this import has begun goes now, and one of the store's own as the import is published.
    if (this.#names.includes(name)) dropDatabase(this.#batch, readSchema(this.#batch, name));
    writeSchema(this.#batch, { name, version, stores });
    for (const [i, { lastGenerated }] of layouts.entries()) {
      if (lastGenerated) setLastGenerated(this.#batch, stores[i], lastGenerated);
    }
    this.#names.push(name);
    this.#stores = new Map(stores.map((store) => [store.name, store]));
  }

  *add({ store: storeName, key, value: { bytes, hosts } }: ValueItem): Job<void> {
    const store = this.#stores.get(storeName);
    if (!store) throw new TypeError(`there is no object store ${quote(storeName)}`);
    const descriptions = hosts.map(({ description }) => description);
    const snapshot = {
      bytes,
      descriptions,
      hosts: descriptions.map(standInFor),
      outline: undefined,
      readBlobs: (pieceSize: number) => blobPieces(hosts, pieceSize),
    };
    const write = { store, indexes: store.indexes, snapshot, key, entries: undefined, overwrite: true };
    yield* asJob(storeValue(this.#batch, write));
    this.#heldBytes += bytes.length + RECORD_OVERHEAD;
    if (this.#heldBytes < MAX_HELD_BYTES && !this.#batch.isFull) return;
    this.#heldBytes = 0;
    yield* step(() => this.#batch.stage(storeName));
  }

  /** Part of the transaction that publishes the import. */
  publish(): void {
    const replaced = new DatabaseBatch(this.#batch.bottle);
    for (const name of this.#names) {
      const { scope, open, queue } = new LockNames(this.#bucket, name);
      const isInUse = [open, queue].some((lock) => this.#bucket.volume.namedLocks.queueOf(scope, lock).length > 0);
      if (isInUse) throw new Fault("locked", `The database ${quote(name)} is open, and so cannot be replaced`);
      dropDatabase(replaced, readSchema(replaced, name));
    }
    replaced.commit("IndexedDB");
    this.#batch.commit("IndexedDB");
  }

  discard(): void {
    this.#batch.discard();
  }
}
