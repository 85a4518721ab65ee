// DOMStringList, for the names of object stores and indexes.

import { defineInterface, Internals } from "../../web/mod.ts";

const lists = new Internals<readonly string[]>("a DOMStringList");

/** A list of names that does not change. */
export class DOMStringList {
  readonly #names = lists.claim();

  private constructor() {
    this.#names.forEach((value, index) =>
      Object.defineProperty(this, index, { value, enumerable: true, configurable: true })
    );
  }

  get length(): number {
    return this.#names.length;
  }

  item(index: number): string | null {
    return this.#names[index >>> 0] ?? null;
  }

  contains(name: string): boolean {
    return this.#names.includes(`${name}`);
  }
}

defineInterface(DOMStringList, "DOMStringList", { methods: { item: 1, contains: 1 } });
Object.defineProperty(DOMStringList.prototype, Symbol.iterator, {
  value: Array.prototype.values,
  writable: true,
  configurable: true,
});

export function sortedNames(named: readonly { name: string }[]): DOMStringList {
  return lists.create(DOMStringList, named.map(({ name }) => name).sort());
}
