// Finding and changing a connection's object stores, without a search through their names.

import type { StoreSchema } from "./schema.ts";

/** Undoes a change. Changes are undone from the last to the first. */
type Undo = () => void;

/** The object stores of one schema, which it changes in place. */
export class StoreList {
  readonly #stores: StoreSchema[];
  /** Made on first use, and again after an undo. */
  #byName: Map<string, StoreSchema> | undefined;

  constructor(stores: StoreSchema[]) {
    this.#stores = stores;
  }

  get #names(): Map<string, StoreSchema> {
    return this.#byName ??= new Map(this.#stores.map((store) => [store.name, store]));
  }

  find(name: string): StoreSchema | undefined {
    return this.#names.get(name);
  }

  add(store: StoreSchema): Undo {
    this.#names.set(store.name, store);
    this.#stores.push(store);
    return () => {
      this.#stores.pop();
      this.#byName = undefined;
    };
  }

  remove(store: StoreSchema): Undo {
    const position = this.#stores.indexOf(store);
    this.#names.delete(store.name);
    this.#stores.splice(position, 1);
    return () => {
      this.#stores.splice(position, 0, store);
      this.#byName = undefined;
    };
  }

  rename(store: StoreSchema, name: string): Undo {
    const oldName = store.name;
    this.#names.delete(oldName);
    store.name = name;
    this.#names.set(name, store);
    return () => {
      store.name = oldName;
      this.#byName = undefined;
    };
  }
}
