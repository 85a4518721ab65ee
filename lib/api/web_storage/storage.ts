// https://html.spec.whatwg.org/multipage/webstorage.html#the-storage-interface

import type { ValueMap } from "../../records/mod.ts";
import { callSync, defineInterface, Internals } from "../../web/mod.ts";

/** Gives the values, or throws if the program may no longer use them. */
const storages = new Internals<() => ValueMap>("a Storage");

export function valuesOf(storage: object): ValueMap {
  return storages.of(storage)();
}

function withValues<T>(storage: object, action: (values: ValueMap) => T): T {
  const values = valuesOf(storage);
  return callSync(() => action(values));
}

/** Strings by name. They are also its properties. */
export class Storage {
  /** The value of a key. */
  [key: string]: unknown;

  private constructor() {
    throw new TypeError("Illegal constructor");
  }

  /** How many keys there are. */
  get length(): number {
    return withValues(this, (values) => values.keys().length);
  }

  /**
   * The key at a position; null past the end.
   *
   * @see https://html.spec.whatwg.org/multipage/webstorage.html#dom-storage-key
   */
  key(index: number): string | null {
    return withValues(this, (values) => values.keys()[index >>> 0] ?? null);
  }

  /**
   * The value of a key; null if it has none.
   *
   * @see https://html.spec.whatwg.org/multipage/webstorage.html#dom-storage-getitem
   */
  getItem(key: string): string | null {
    return withValues(this, (values) => values.get(`${key}`));
  }

  /**
   * Stores a value, which then survives the death of the process.
   *
   * @throws {DOMException} QuotaExceededError past 5 MiB of characters, or past the origin's quota.
   * @see https://html.spec.whatwg.org/multipage/webstorage.html#dom-storage-setitem
   */
  setItem(key: string, value: string): void {
    withValues(this, (values) => values.set(`${key}`, `${value}`));
  }

  /**
   * Removes a key, if it is there.
   *
   * @see https://html.spec.whatwg.org/multipage/webstorage.html#dom-storage-removeitem
   */
  removeItem(key: string): void {
    withValues(this, (values) => values.set(`${key}`, null));
  }

  /**
   * Removes all keys.
   *
   * @see https://html.spec.whatwg.org/multipage/webstorage.html#dom-storage-clear
   */
  clear(): void {
    withValues(this, (values) => values.clear());
  }
}

defineInterface(Storage, "Storage", { methods: { key: 1, getItem: 1, setItem: 2, removeItem: 1 } });

/** Whether a test is putting a spy in the place of a method. A browser would store the function's text as an item. */
function isSpy(name: string, value: unknown): boolean {
  return typeof value === "function" && name in Storage.prototype;
}

/** https://webidl.spec.whatwg.org/#js-legacy-platform-objects. A key never hides a member, such as `length`. */
export function createStorage(values: () => ValueMap): Storage {
  const get = (target: object, name: string | symbol) =>
    typeof name === "symbol" || name in target ? null : callSync(() => values().get(name));
  const set = (name: string, value: string | null) => {
    callSync(() => values().set(name, value));
    return true;
  };
  const storage: Storage = new Proxy(Object.create(Storage.prototype), {
    get: (target, name, receiver) => get(target, name) ?? Reflect.get(target, name, receiver),
    has: (target, name) => name in target || get(target, name) !== null,
    set: (target, name, value, receiver) =>
      typeof name === "string" && receiver === storage && !isSpy(name, value)
        ? set(name, `${value}`)
        : Reflect.set(target, name, value, receiver),
    deleteProperty: (target, name) =>
      typeof name === "string" && !(name in target) ? set(name, null) : Reflect.deleteProperty(target, name),
    defineProperty(target, name, descriptor) {
      if (typeof name === "symbol") return Reflect.defineProperty(target, name, descriptor);
      // A spy must not show among the keys.
      if (isSpy(name, descriptor.value ?? descriptor.get)) {
        return Reflect.defineProperty(target, name, { ...descriptor, enumerable: false });
      }
      return !descriptor.get && !descriptor.set && set(name, `${descriptor.value}`);
    },
    getOwnPropertyDescriptor(target, name) {
      const value = get(target, name);
      if (value === null) return Reflect.getOwnPropertyDescriptor(target, name);
      return { value, writable: true, enumerable: true, configurable: true };
    },
    ownKeys(target) {
      const keys = callSync(() => values().keys());
      return [...keys.filter((key) => !(key in target)), ...Reflect.ownKeys(target)];
    },
    preventExtensions: () => false,
  });
  storages.adopt(storage, values);
  return storage;
}
