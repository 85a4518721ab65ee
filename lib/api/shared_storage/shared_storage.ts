// The object that a page has as `sharedStorage`.
import type { Shelf } from "../../buckets/mod.ts";
import { type ValueWrite, writeValues } from "../../records/mod.ts";
import { callAsync, defineInterface, Internals, requireArguments, toDictionary } from "../../web/mod.ts";

const storages = new Internals<Shelf>("a SharedStorage");

/** The shared storage of a shelf. */
export function createSharedStorage(shelf: Shelf): SharedStorage {
  return storages.create(SharedStorage, shelf);
}

/** `window.sharedStorage`: strings that a site can write but, as in a browser, not read. They count against its quota. */
export class SharedStorage {
  readonly #shelf: Shelf = storages.claim();

  private constructor() {}

  #write(given: number, needed: number, describe: () => ValueWrite): Promise<void> {
    return callAsync(this.#shelf, () => {
      const write = describe();
      requireArguments(write.type, given, needed);
      writeValues(this.#shelf, [write]);
    });
  }

  /** Stores a value. With `ignoreIfPresent`, a key that has one keeps it. */
  set(key: string, value: string, options?: { ignoreIfPresent?: boolean }): Promise<void> {
    return this.#write(arguments.length, 2, () => {
      const ignoreIfPresent = !!toDictionary(options, "The options").ignoreIfPresent;
      return { type: "set", key: `${key}`, value: `${value}`, ignoreIfPresent };
    });
  }

  /** Adds to the end of a key's value, or stores it if there is none. */
  append(key: string, value: string): Promise<void> {
    return this.#write(arguments.length, 2, () => ({ type: "append", key: `${key}`, value: `${value}` }));
  }

  /** Deletes a key, if it is there. */
  delete(key: string): Promise<void> {
    return this.#write(arguments.length, 1, () => ({ type: "delete", key: `${key}` }));
  }

  /** Deletes all keys. */
  clear(): Promise<void> {
    return this.#write(0, 0, () => ({ type: "clear" }));
  }
}
defineInterface(SharedStorage, "SharedStorage");
