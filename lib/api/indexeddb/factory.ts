// https://w3c.github.io/IndexedDB/#factory-interface

import { step } from "../../base/mod.ts";
import type { Bucket } from "../../buckets/mod.ts";
import { listDatabases, toKey } from "../../databases/mod.ts";
import { defineInterface, Internals, type Realm, runAsync, toSize } from "../../web/mod.ts";
import { IDBCursor, IDBCursorWithValue } from "./requests/cursor.ts";
import { IDBDatabase } from "./database.ts";
import { IDBRecord } from "./requests/get_all.ts";
import type { StoredHandles } from "./host_objects.ts";
import { IDBIndex } from "./index.ts";
import { IDBKeyRange } from "./key_range.ts";
import { IDBObjectStore } from "./object_store.ts";
import { Opening } from "./opening.ts";
import { databaseError, IDBOpenDBRequest, IDBRequest, IDBVersionChangeEvent } from "./requests/request.ts";
import { IDBTransaction } from "./transaction.ts";
import type { IndexedDb } from "./types.ts";

/** Gives the bucket, or throws if the program may no longer use it. */
type BucketAccess = () => Bucket;

const factories = new Internals<{ realm: Realm; bucket: BucketAccess; handles: StoredHandles | undefined }>(
  "an IDBFactory",
);

/** The databases of one bucket. */
class IDBFactory {
  readonly #realm: Realm;
  readonly #bucket: BucketAccess;
  readonly #handles: StoredHandles | undefined;
  readonly #deletions = new Set<Promise<void>>();

  private constructor() {
    const { realm, bucket, handles } = factories.claim();
    this.#realm = realm;
    this.#bucket = bucket;
    this.#handles = handles;
  }

  open(name: string, version?: number): object {
    const databaseName = `${name}`;
    const wanted = version === undefined ? undefined : toSize(version, "The version");
    if (wanted === 0) throw new TypeError("The version must be at least 1");
    const opening = new Opening(this.#realm, this.#bucket(), databaseName);
    opening.open(wanted, this.#handles);
    return opening.request.target;
  }

  deleteDatabase(name: string): object {
    const opening = new Opening(this.#realm, this.#bucket(), `${name}`);
    opening.delete();
    const deletion: Promise<void> = opening.endedOrStuck.then(() => void this.#deletions.delete(deletion));
    this.#deletions.add(deletion);
    return opening.request.target;
  }

  async databases(): Promise<{ name: string; version: number }[]> {
    const bucket = this.#bucket();
    // As in Chromium, a deletion that nothing holds up comes before the list that was asked for after it.
    await Promise.all(this.#deletions);
    const schemas = await this.#realm.answer(runAsync(bucket, step(() => listDatabases(bucket)))).catch((error) => {
      throw databaseError(error);
    });
    return schemas.map(({ name, version }) => ({ name, version }));
  }

  cmp(first: unknown, second: unknown): number {
    const a = toKey(first);
    const b = toKey(second);
    return a < b ? -1 : a > b ? 1 : 0;
  }
}

defineInterface(IDBFactory, "IDBFactory", {
  methods: { open: 1, deleteDatabase: 1, cmp: 2 },
  promises: { databases: 0 },
});

export function createFactory(realm: Realm, bucket: BucketAccess, handles?: StoredHandles): IndexedDb {
  return factories.create(IDBFactory, { realm, bucket, handles }) as unknown as IndexedDb;
}

/** The interfaces of IndexedDB, by their global names. */
export const INDEXED_DB_CLASSES: Record<string, unknown> = {
  IDBCursor,
  IDBCursorWithValue,
  IDBDatabase,
  IDBFactory,
  IDBIndex,
  IDBKeyRange,
  IDBObjectStore,
  IDBOpenDBRequest,
  IDBRecord,
  IDBRequest,
  IDBTransaction,
  IDBVersionChangeEvent,
};
