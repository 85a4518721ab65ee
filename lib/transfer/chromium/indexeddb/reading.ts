// Makes items of what either layout holds, and a notice for each part that has to be left out.
import type { Buffer } from "node:buffer";
import { printable, quote } from "../../../base/mod.ts";
import { assertKeyPath, canInject, evaluate, inject, MISSING, toKey } from "../../../databases/mod.ts";
import { type Notice, notice, type Remark } from "../../item.ts";
import { describeKey, type RecordItem, type StoreLayout, type ValueItem } from "../../records/items.ts";
import { packValue } from "../../records/packed_value.ts";
import { decodeValue, type StoredValue } from "./envelope.ts";
import type { RootOfBucket } from "./handles.ts";

export type Items = Generator<RecordItem | Remark, void>;

const reasonOf = (error: unknown) => printable((error as Error).message);

/** The items, as far as they can be read. `title` says whose they are. */
export function* salvage(title: string, items: Items): Items {
  let hasBegun = false;
  try {
    for (const item of items) {
      hasBegun = true;
      yield item;
    }
  } catch (error) {
    yield notice("lost", `${title} ${hasBegun ? "could not be read to its end" : "is left out"}: ${reasonOf(error)}`);
  }
}

/** Chromium stores a value without the key that was generated for it, and puts that in at each read. */
function injectKey(value: unknown, { keyPath, autoIncrement }: StoreLayout, key: unknown): void {
  if (!autoIncrement || typeof keyPath !== "string") return;
  if (evaluate(value, keyPath) === MISSING && canInject(value, keyPath)) inject(value, keyPath, key);
}

/** The reading of one database. */
export class DatabaseReading {
  readonly #name: string;
  readonly #place: string;
  readonly #decodeKey: (bytes: Buffer) => unknown;
  readonly #rootOf: RootOfBucket;

  /** `path` is the file or folder that it is in, and `decodeKey` reads the keys of that layout. */
  constructor(name: string, path: string, decodeKey: (bytes: Buffer) => unknown, rootOf: RootOfBucket) {
    this.#name = name;
    this.#place = `database ${quote(name)} in ${quote(path)}`;
    this.#decodeKey = decodeKey;
    this.#rootOf = rootOf;
  }

  get title(): string {
    return `The ${this.#place}`;
  }

  /** The item that begins it. There is none if its first upgrade never committed, since no page can see it then. */
  begin(version: number, stores: StoreLayout[]): RecordItem[] {
    if (version < 1 && stores.length === 0) return [];
    if (!Number.isSafeInteger(version) || version < 1) throw new Error(`it has the version ${version}`);
    for (const { keyPath } of stores.flatMap((store) => [store, ...store.indexes])) {
      if (keyPath !== null) assertKeyPath(keyPath);
    }
    return [{ kind: "database", name: this.#name, version, stores }];
  }

  #nameOfKey(bytes: Buffer): string {
    try {
      return describeKey(this.#decodeKey(bytes));
    } catch {
      return `with the malformed key ${bytes.toString("hex", 0, 64)}`;
    }
  }

  lost(store: StoreLayout, key: Buffer, why: string): Notice {
    const record = `The record ${this.#nameOfKey(key)} of ${quote(store.name)}`;
    return notice("lost", `${record} in the ${this.#place} is left out: ${why}`);
  }

  /** A record, or if its key or what `load` gives cannot be read, a notice. */
  record(store: StoreLayout, keyBytes: Buffer, load: () => StoredValue): ValueItem | Notice {
    try {
      const key = this.#decodeKey(keyBytes);
      const value = decodeValue(load(), this.#rootOf);
      injectKey(value, store, key);
      return { kind: "record", store: store.name, key: toKey(key), value: packValue(value) };
    } catch (error) {
      return this.lost(store, keyBytes, reasonOf(error));
    }
  }
}
