// DOMStringList, for the names of object stores and indexes.

import type { Names } from "../../databases/mod.ts";
import { defineInterface, Internals } from "../../web/mod.ts";

/** A longer list gets its numbered properties only when someone asks for all of them. */
const MAX_EAGER_LENGTH = 32;

const lists = new Internals<Names>("a DOMStringList");

/** A list of names that does not change. */
export class DOMStringList {
  private constructor() {
    lists.attach(this);
  }

  get length(): number {
    return lists.of(this).length;
  }

  item(index: number): string | null {
    return lists.of(this).sorted()[index >>> 0] ?? null;
  }

  contains(name: string): boolean {
    return lists.of(this).has(`${name}`);
  }
}

defineInterface(DOMStringList, "DOMStringList", { methods: { item: 1, contains: 1 } });
Object.defineProperty(DOMStringList.prototype, Symbol.iterator, {
  value: Array.prototype.values,
  writable: true,
  configurable: true,
});

function withItems(list: DOMStringList): DOMStringList {
  if (Object.hasOwn(list, 0)) return list;
  lists.of(list).sorted().forEach((value, index) =>
    Object.defineProperty(list, index, { value, enumerable: true, configurable: true })
  );
  return list;
}

function isIndexOf(list: DOMStringList, key: PropertyKey): boolean {
  return typeof key === "string" && key === `${Number(key) >>> 0}` && Number(key) < list.length;
}

const LAZY_ITEMS: ProxyHandler<DOMStringList> = {
  get: (list, key) => isIndexOf(list, key) ? list.item(Number(key)) : Reflect.get(list, key),
  has: (list, key) => isIndexOf(list, key) || key in list,
  ownKeys: (list) => Reflect.ownKeys(withItems(list)),
  getOwnPropertyDescriptor: (list, key) => Reflect.getOwnPropertyDescriptor(withItems(list), key),
  preventExtensions: (list) => Reflect.preventExtensions(withItems(list)),
};

export function namesOf(named: readonly { name: string }[]): Names {
  const sorted = named.map(({ name }) => name).sort();
  const all = new Set(sorted);
  return { length: sorted.length, has: (name) => all.has(name), sorted: () => sorted };
}

/** A new list. A program may ask for one for each of thousands of names, so a long one takes no time to make. */
export function listOf(names: Names): DOMStringList {
  const list = lists.create(DOMStringList, names);
  if (names.length <= MAX_EAGER_LENGTH) return withItems(list);
  const lazy = new Proxy(list, LAZY_ITEMS);
  lists.adopt(lazy, names);
  return lazy;
}
