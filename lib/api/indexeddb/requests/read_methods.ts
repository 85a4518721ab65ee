// The methods that IDBObjectStore and IDBIndex both have.

import type { Direction } from "../../../databases/mod.ts";
import { openCursor } from "./cursor.ts";
import { getAll } from "./get_all.ts";
import type { Reader } from "./reader.ts";

/** Adds them to one of the two classes, before `defineInterface`. Returns their numbers of required arguments. */
export function defineReadMethods<T extends object>(
  prototype: T,
  readerOf: (target: T) => Reader,
): Record<string, number> {
  const methods = {
    get(this: T, query: unknown) {
      return readerOf(this).get(query);
    },
    getKey(this: T, query: unknown) {
      return readerOf(this).getKey(query);
    },
    getAll(this: T, queryOrOptions?: unknown, count?: number) {
      return getAll(readerOf(this), "values", queryOrOptions, count);
    },
    getAllKeys(this: T, queryOrOptions?: unknown, count?: number) {
      return getAll(readerOf(this), "keys", queryOrOptions, count);
    },
    getAllRecords(this: T, options?: unknown) {
      return getAll(readerOf(this), "records", options);
    },
    count(this: T, query?: unknown) {
      return readerOf(this).count(query);
    },
    openCursor(this: T, query?: unknown, direction?: Direction) {
      return openCursor(readerOf(this), query, direction, true);
    },
    openKeyCursor(this: T, query?: unknown, direction?: Direction) {
      return openCursor(readerOf(this), query, direction, false);
    },
  };
  Object.assign(prototype, methods);
  return { get: 1, getKey: 1 };
}
