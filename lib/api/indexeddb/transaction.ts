// https://w3c.github.io/IndexedDB/#transaction

import type { Names, StoreSchema } from "../../databases/mod.ts";
import { defineInterface, defineNodeTarget, Internals } from "../../web/mod.ts";
import type { Connection } from "./connection.ts";
import { createStoreHandle, type IDBObjectStore, notFoundError } from "./object_store.ts";
import { Reader } from "./requests/reader.ts";
import { invalidState } from "./requests/request.ts";
import type { Mode, Runner } from "./runner.ts";
import { type DOMStringList, listOf, namesOf } from "./string_list.ts";

interface TransactionState {
  readonly connection: Connection;
  readonly runner: Runner;
  /** Undefined for an upgrade, which has all the object stores. */
  readonly scope: readonly StoreSchema[] | undefined;
}

const transactions = new Internals<TransactionState>("an IDBTransaction");
let runnerOf: (transaction: IDBTransaction) => Runner;

/** Requests that take effect together. */
export class IDBTransaction {
  readonly #state = transactions.claim();
  /** Each object store of the scope is here from the start, and has a handle once the program has asked for one. */
  readonly #handles = new Map<StoreSchema, IDBObjectStore | undefined>();
  #scopeNames: Names | undefined;

  static {
    runnerOf = (transaction) => transaction.#state.runner;
  }

  private constructor() {
    this.#state.runner.target = this;
    this.#state.scope?.forEach((store) => this.#handles.set(store, undefined));
  }

  get objectStoreNames(): DOMStringList {
    const { connection, scope } = this.#state;
    return listOf(scope ? this.#scopeNames ??= namesOf(scope) : connection.stores.names);
  }

  get mode(): Mode {
    return this.#state.runner.mode;
  }

  get durability(): string {
    return this.#state.runner.durability;
  }

  get db(): object {
    return this.#state.connection.target;
  }

  get error(): DOMException | null {
    return this.#state.runner.error;
  }

  objectStore(name: string): IDBObjectStore {
    const { connection, runner, scope } = this.#state;
    const wanted = `${name}`;
    if (runner.state === "finished") throw invalidState("The transaction has finished");
    const store = connection.stores.find(wanted);
    if (!store || (scope && !this.#handles.has(store))) throw notFoundError("object store in this transaction", wanted);
    const handle = this.#handles.get(store) ?? createStoreHandle(new Reader(connection, runner, store));
    this.#handles.set(store, handle);
    return handle;
  }

  commit(): void {
    const { runner } = this.#state;
    if (runner.state !== "active") throw invalidState("The transaction is not active");
    runner.commit();
  }

  abort(): void {
    const { runner } = this.#state;
    if (!runner.isOpen) throw invalidState("The transaction has finished, or is committing");
    runner.abort(null);
  }
}

defineInterface(IDBTransaction, "IDBTransaction", { methods: { objectStore: 1 } });
defineNodeTarget(IDBTransaction, runnerOf!, ["abort", "complete", "error"]);

export function createTransaction(state: TransactionState): IDBTransaction {
  return transactions.create(IDBTransaction, state);
}
