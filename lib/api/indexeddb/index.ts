// https://w3c.github.io/IndexedDB/#index-interface

import type { IndexSchema, KeyPath } from "../../databases/mod.ts";
import { defineInterface, Internals } from "../../web/mod.ts";
import { defineReadMethods } from "./requests/read_methods.ts";
import { Reader } from "./requests/reader.ts";

const indexes = new Internals<{ reader: Reader; objectStore: object }>("an IDBIndex");
let readerOf: (index: IDBIndex) => Reader;

/** An index, within one transaction. */
export class IDBIndex {
  readonly #reader: Reader;
  readonly #objectStore: object;

  static {
    readerOf = (index) => index.#reader;
  }

  private constructor() {
    const { reader, objectStore } = indexes.claim();
    this.#reader = reader;
    this.#objectStore = objectStore;
    reader.target = this;
  }

  get name(): string {
    return this.#reader.index!.name;
  }

  set name(name: string) {
    this.#reader.rename(`${name}`);
  }

  get objectStore(): object {
    return this.#objectStore;
  }

  get keyPath(): KeyPath | null {
    return this.#reader.keyPath;
  }

  get multiEntry(): boolean {
    return this.#reader.index!.multiEntry;
  }

  get unique(): boolean {
    return this.#reader.index!.unique;
  }
}

defineInterface(IDBIndex, "IDBIndex", { methods: defineReadMethods(IDBIndex.prototype, readerOf!) });

export function createIndexHandle({ connection, runner, store, target }: Reader, index: IndexSchema): IDBIndex {
  return indexes.create(IDBIndex, { reader: new Reader(connection, runner, store, index), objectStore: target });
}
