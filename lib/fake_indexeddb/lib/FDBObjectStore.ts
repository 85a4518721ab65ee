/**
 * `IDBObjectStore` by itself, in the place of `fake-indexeddb/lib/FDBObjectStore`.
 *
 * @module
 */
export { IDBObjectStore as default } from "../mod.ts";
