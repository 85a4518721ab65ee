// What an explorer keeps between requests, whatever changes in the store meanwhile.
import { BoundedMap } from "../../webdav/mod.ts";
import type { ShownStore } from "../shown_store.ts";

/** For each explorer, the few items that it has used last. */
export class Recent<T> {
  readonly #limit: number;
  readonly #items = new WeakMap<ShownStore, BoundedMap<string, T>>();

  constructor(limit: number) {
    this.#limit = limit;
  }

  get(shown: ShownStore, key: string): T | undefined {
    const item = this.#items.get(shown)?.get(key);
    return item === undefined ? undefined : this.set(shown, key, item);
  }

  set(shown: ShownStore, key: string, item: T): T {
    const items = this.#items.get(shown) ?? new BoundedMap<string, T>(this.#limit);
    this.#items.set(shown, items);
    items.set(key, item);
    return item;
  }
}
