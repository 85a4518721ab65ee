// Finding, listing and changing a connection's object stores, without a search through their names.

import { firstNamesOf } from "./key_path.ts";
import type { IndexSchema, StoreSchema } from "./schema.ts";

/** Undoes a change. Changes are undone from the last to the first. */
type Undo = () => void;

/** Some names as they were at one moment. */
export interface Names {
  readonly length: number;
  has(name: string): boolean;
  sorted(): readonly string[];
}

/** The object stores of one schema, which it changes in place. */
export class StoreList {
  readonly #stores: StoreSchema[];
  readonly #byName = new Map<string, StoreSchema>();
  /** Counts the changes. */
  #moment = 0;
  /** For each name, the moments at which it came and went, in turn. So a list of names needs no copy of them. */
  readonly #history = new Map<string, number[]>();
  #names: Names | undefined;
  readonly #keyNames = new Map<readonly IndexSchema[], readonly string[] | undefined>();

  constructor(stores: StoreSchema[]) {
    this.#stores = stores;
    for (const store of stores) this.#enter(store);
  }

  #noteChange(name: string): void {
    const moments = this.#history.get(name) ?? [];
    moments.push(++this.#moment);
    this.#history.set(name, moments);
    this.#names = undefined;
  }

  #enter(store: StoreSchema): void {
    this.#byName.set(store.name, store);
    this.#noteChange(store.name);
  }

  #leave(store: StoreSchema): void {
    this.#byName.delete(store.name);
    this.#noteChange(store.name);
  }

  find(name: string): StoreSchema | undefined {
    return this.#byName.get(name);
  }

  /** The names as they are now, whatever changes later. */
  get names(): Names {
    if (this.#names) return this.#names;
    const now = this.#moment;
    const has = (name: string) => (this.#history.get(name)?.findLastIndex((moment) => moment <= now) ?? -1) % 2 === 0;
    let sorted: string[] | undefined;
    this.#names = {
      length: this.#stores.length,
      has,
      sorted: () => sorted ??= [...this.#history.keys()].filter(has).sort(),
    };
    return this.#names;
  }

  /** The properties at which the key paths of an object store and its indexes begin, unless one is the value itself. */
  keyNamesOf({ keyPath, indexes }: StoreSchema): readonly string[] | undefined {
    // Each object store has a list of indexes of its own, which is replaced when it changes.
    if (!this.#keyNames.has(indexes)) {
      this.#keyNames.set(indexes, firstNamesOf([keyPath, ...indexes.map((index) => index.keyPath)]));
    }
    return this.#keyNames.get(indexes);
  }

  add(store: StoreSchema): Undo {
    this.#stores.push(store);
    this.#enter(store);
    return () => this.#leave(this.#stores.pop()!);
  }

  remove(store: StoreSchema): Undo {
    const position = this.#stores.indexOf(store);
    this.#stores.splice(position, 1);
    this.#leave(store);
    return () => {
      this.#stores.splice(position, 0, store);
      this.#enter(store);
    };
  }

  rename(store: StoreSchema, name: string): Undo {
    const oldName = store.name;
    this.#leave(store);
    store.name = name;
    this.#enter(store);
    return () => void this.rename(store, oldName);
  }
}
