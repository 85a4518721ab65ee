// https://w3c.github.io/IndexedDB/#object-store-interface

import { quote } from "../../base/mod.ts";
import {
  assertKeyPath,
  clearStore,
  constraintError,
  fillIndex,
  type IndexSchema,
  type KeyPath,
} from "../../databases/mod.ts";
import { randomId } from "../../store/mod.ts";
import { defineInterface, Internals, toDictionary, toStrings } from "../../web/mod.ts";
import { createIndexHandle, type IDBIndex } from "./index.ts";
import { toQuery } from "./key_range.ts";
import { defineReadMethods } from "./requests/read_methods.ts";
import type { Reader } from "./requests/reader.ts";
import { invalidState } from "./requests/request.ts";
import { type DOMStringList, listOf, namesOf } from "./string_list.ts";
import { addOrPut, requestDeletion } from "./requests/writes.ts";

const objectStores = new Internals<Reader>("an IDBObjectStore");
let readerOf: (store: IDBObjectStore) => Reader;

export function notFoundError(what: string, name: string): DOMException {
  return new DOMException(`There is no ${what} called ${quote(name)}`, "NotFoundError");
}

/** An object store, within one transaction. */
export class IDBObjectStore {
  readonly #reader = objectStores.claim();
  #handles: Map<IndexSchema, IDBIndex> | undefined;

  static {
    readerOf = (store) => store.#reader;
  }

  private constructor() {
    this.#reader.target = this;
  }

  get name(): string {
    return this.#reader.store.name;
  }

  set name(name: string) {
    this.#reader.rename(`${name}`);
  }

  get keyPath(): KeyPath | null {
    return this.#reader.keyPath;
  }

  get indexNames(): DOMStringList {
    return listOf(namesOf(this.#reader.isDeleted ? [] : this.#reader.store.indexes));
  }

  get transaction(): object {
    return this.#reader.runner.target;
  }

  get autoIncrement(): boolean {
    return this.#reader.store.autoIncrement;
  }

  put(value: unknown, key?: unknown): object {
    return addOrPut(this.#reader, value, key, true);
  }

  add(value: unknown, key?: unknown): object {
    return addOrPut(this.#reader, value, key, false);
  }

  delete(query: unknown): object {
    this.#reader.assertWritable();
    return requestDeletion(this.#reader, this, toQuery(query, "required"));
  }

  clear(): object {
    const { runner, store } = this.#reader;
    this.#reader.assertWritable();
    const { indexes } = store;
    return runner.request(this, (batch) => ({ result: clearStore(batch, store, indexes) }));
  }

  #find(name: string): IndexSchema {
    const index = this.#reader.store.indexes.find((index) => index.name === name);
    if (!index) throw notFoundError("index", name);
    return index;
  }

  index(name: string): IDBIndex {
    this.#reader.assertExists();
    if (this.#reader.runner.state === "finished") throw invalidState("The transaction has finished");
    const index = this.#find(`${name}`);
    this.#handles ??= new Map();
    if (!this.#handles.has(index)) this.#handles.set(index, createIndexHandle(this.#reader, index));
    return this.#handles.get(index)!;
  }

  #setIndexes(indexes: readonly IndexSchema[]): void {
    const { runner, store } = this.#reader;
    const before = store.indexes;
    store.indexes = indexes;
    runner.undo.push(() => store.indexes = before);
  }

  createIndex(name: string, keyPath: KeyPath, options?: { unique?: boolean; multiEntry?: boolean }): IDBIndex {
    const { runner, store } = this.#reader;
    const named = { name: `${name}`, keyPath: toStrings(keyPath) };
    const { multiEntry, unique } = toDictionary(options, "The options");
    const index = { ...named, slot: randomId(), unique: !!unique, multiEntry: !!multiEntry };
    this.#reader.assertUpgrading();
    if (store.indexes.some(({ name }) => name === index.name)) {
      throw constraintError(`${quote(index.name)} exists already`);
    }
    assertKeyPath(index.keyPath);
    if (index.multiEntry && typeof index.keyPath !== "string") {
      throw new DOMException("A multiEntry index cannot have an array as its key path", "InvalidAccessError");
    }
    this.#reader.connection.upgrade!.made.add(index);
    const others = store.indexes;
    this.#setIndexes([...others, index]);
    runner.enqueue(undefined, (batch) => fillIndex(batch, store, others, index));
    return this.index(index.name);
  }

  deleteIndex(name: string): void {
    const { runner, store } = this.#reader;
    this.#reader.assertUpgrading();
    const index = this.#find(`${name}`);
    this.#setIndexes(store.indexes.filter((other) => other !== index));
    runner.enqueue(undefined, (batch) => ({ result: batch.clear(index.slot) }));
  }
}

defineInterface(IDBObjectStore, "IDBObjectStore", {
  methods: {
    ...defineReadMethods(IDBObjectStore.prototype, readerOf!),
    ...{ put: 1, add: 1, delete: 1, index: 1, createIndex: 2, deleteIndex: 1 },
  },
});

export function createStoreHandle(reader: Reader): IDBObjectStore {
  return objectStores.create(IDBObjectStore, reader);
}
