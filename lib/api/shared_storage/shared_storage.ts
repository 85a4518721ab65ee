// The object that a page has as `sharedStorage`.
import type { Shelf } from "../../buckets/mod.ts";
import { type ValueWrite, writeValues } from "../../records/mod.ts";
import { callAsync, defineInterface, Internals, toDictionary } from "../../web/mod.ts";

const storages = new Internals<Shelf>("a SharedStorage");

/** The shared storage of a shelf. */
export function createSharedStorage(shelf: Shelf): SharedStorage {
  return storages.create(SharedStorage, shelf);
}

/**
 * `window.sharedStorage`: strings that a site can write but, as in a browser, not read. They count against its quota.
 */
export class SharedStorage {
  readonly #shelf: Shelf = storages.claim();

  private constructor() {}

  #write(write: ValueWrite): Promise<void> {
    return callAsync(this.#shelf, () => writeValues(this.#shelf, [write]));
  }

  /**
   * Stores a value. With `ignoreIfPresent`, a key that has one keeps it.
   *
   * @throws {TypeError} If the key is empty, or the key or the value is too long.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://wicg.github.io/shared-storage/#dom-sharedstorage-set
   */
  set(key: string, value: string, options?: { ignoreIfPresent?: boolean }): Promise<void> {
    const ignoreIfPresent = !!toDictionary(options, "The options").ignoreIfPresent;
    return this.#write({ type: "set", key: `${key}`, value: `${value}`, ignoreIfPresent });
  }

  /**
   * Adds to the end of a key's value, or stores it if there is none.
   *
   * @throws {TypeError} If the key is empty, or the key or the value is too long.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://wicg.github.io/shared-storage/#dom-sharedstorage-append
   */
  append(key: string, value: string): Promise<void> {
    return this.#write({ type: "append", key: `${key}`, value: `${value}` });
  }

  /**
   * Deletes a key, if it is there.
   *
   * @throws {TypeError} If the key is empty or too long.
   * @see https://wicg.github.io/shared-storage/#dom-sharedstorage-delete
   */
  delete(key: string): Promise<void> {
    return this.#write({ type: "delete", key: `${key}` });
  }

  /**
   * Deletes all keys.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://wicg.github.io/shared-storage/#dom-sharedstorage-clear
   */
  clear(): Promise<void> {
    return this.#write({ type: "clear" });
  }
}
defineInterface(SharedStorage, "SharedStorage", { promises: { set: 2, append: 2, delete: 1, clear: 0 } });
