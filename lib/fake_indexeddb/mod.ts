/**
 * What the package fake-indexeddb exports, on this library's IndexedDB, so that one alias replaces that package. All
 * data is in memory. Importing this defines no global: `./fake-indexeddb/auto` does that.
 *
 * @example
 * ```ts
 * import { IDBFactory } from "@originfs/originfs/fake-indexeddb";
 *
 * const indexedDB = new IDBFactory();
 * console.log(await indexedDB.databases()); // []
 * ```
 *
 * @module
 */
import type { IndexedDb } from "../api/indexeddb/mod.ts";
import { IDBFactory } from "./factory.ts";

export {
  IDBCursor,
  IDBCursorWithValue,
  IDBDatabase,
  IDBIndex,
  IDBKeyRange,
  IDBObjectStore,
  IDBOpenDBRequest,
  IDBRecord,
  IDBRequest,
  IDBTransaction,
  IDBVersionChangeEvent,
} from "../api/indexeddb/mod.ts";
export { IDBFactory } from "./factory.ts";
export { forceCloseDatabase } from "./force_close.ts";

/** The factory that `./fake-indexeddb/auto` makes global. After `jest.resetModules()` it is a new, empty one. */
export const indexedDB: IndexedDb = new IDBFactory();

export { indexedDB as default };
