// https://w3c.github.io/IndexedDB/#database-interface

import { quote } from "../../base/mod.ts";
import {
  assertKeyPath,
  constraintError,
  dropStore,
  type KeyPath,
  lockOfStore,
  type StoreSchema,
} from "../../databases/mod.ts";
import { randomId } from "../../store/mod.ts";
import { defineInterface, defineNodeTarget, Internals, toDictionary, toEnum, toStrings } from "../../web/mod.ts";
import type { Connection } from "./connection.ts";
import { type IDBObjectStore, notFoundError } from "./object_store.ts";
import { invalidState } from "./requests/request.ts";
import type { Mode, Runner } from "./runner.ts";
import { type DOMStringList, listOf } from "./string_list.ts";
import { createTransaction, type IDBTransaction } from "./transaction.ts";

const databases = new Internals<Connection>("an IDBDatabase");
let connectionOf: (database: IDBDatabase) => Connection;

/** A connection to a database. */
export class IDBDatabase {
  readonly #connection = databases.claim();

  static {
    connectionOf = (database) => database.#connection;
  }

  private constructor() {
    this.#connection.target = this;
  }

  get name(): string {
    return this.#connection.name;
  }

  get version(): number {
    return this.#connection.schema.version;
  }

  get objectStoreNames(): DOMStringList {
    return listOf(this.#connection.stores.names);
  }

  #find(name: string): StoreSchema {
    const store = this.#connection.stores.find(name);
    if (!store) throw notFoundError("object store", name);
    return store;
  }

  transaction(storeNames: string | Iterable<string>, mode?: Mode, options?: { durability?: string }): IDBTransaction {
    const connection = this.#connection;
    const names = toStrings(storeNames);
    const wanted = toEnum(mode, ["readonly", "readwrite", "versionchange"], "The mode");
    const hint = toEnum(
      toDictionary(options, "The options").durability,
      ["default", "strict", "relaxed"],
      "durability",
    );
    if (connection.upgrade) throw invalidState("An upgrade is under way");
    if (connection.isClosing) {
      throw invalidState(
        "The connection is closed: by close(), or because the site was cleared or reset. Open it again.",
      );
    }
    const scope = (typeof names === "string" ? [names] : [...new Set(names)]).map((name) => this.#find(name));
    if (scope.length === 0) throw new DOMException("A transaction needs an object store", "InvalidAccessError");
    if (wanted === "versionchange") throw new TypeError(`The mode must be "readonly" or "readwrite"`);
    const runner = connection.newRunner(wanted, hint);
    const transaction = createTransaction({ connection, runner, scope });
    runner.startWhenLocked(connection.lockNames.scope, scope.map(lockOfStore));
    return transaction;
  }

  close(): void {
    this.#connection.close();
  }

  #upgrade(): Runner {
    const runner = this.#connection.upgrade?.runner;
    if (!runner) throw invalidState("The schema can change only during an upgrade");
    runner.assertActive();
    return runner;
  }

  createObjectStore(name: string, options?: { keyPath?: KeyPath | null; autoIncrement?: boolean }): IDBObjectStore {
    const storeName = `${name}`;
    const given = toDictionary(options, "The options");
    const autoIncrement = !!given.autoIncrement;
    const keyPath = given.keyPath === undefined || given.keyPath === null ? null : toStrings(given.keyPath);
    const runner = this.#upgrade();
    const { stores } = this.#connection;
    if (keyPath !== null) assertKeyPath(keyPath);
    if (stores.find(storeName)) throw constraintError(`${quote(storeName)} exists already`);
    if (autoIncrement && (keyPath === "" || Array.isArray(keyPath))) {
      throw new DOMException("A generated key needs one key path that is not empty", "InvalidAccessError");
    }
    const store = { name: storeName, slot: randomId(), keyPath, autoIncrement, indexes: [] };
    this.#connection.upgrade!.made.add(store);
    runner.undo.push(stores.add(store));
    return (runner.target as IDBTransaction).objectStore(storeName);
  }

  deleteObjectStore(name: string): void {
    const runner = this.#upgrade();
    const store = this.#find(`${name}`);
    const { indexes } = store;
    runner.undo.push(this.#connection.stores.remove(store));
    runner.enqueue(undefined, (batch) => ({ result: dropStore(batch, store, indexes) }));
  }
}

defineInterface(IDBDatabase, "IDBDatabase", {
  methods: { transaction: 1, createObjectStore: 1, deleteObjectStore: 1 },
});
defineNodeTarget(IDBDatabase, connectionOf!, ["abort", "close", "error", "versionchange"]);

export function createDatabase(connection: Connection): IDBDatabase {
  return databases.create(IDBDatabase, connection);
}

/** Closes a connection once its transactions have finished, and fires `close` at it. */
export function closeWithEvent(database: object): void {
  connectionOf(database as IDBDatabase).closeWithEvent();
}
