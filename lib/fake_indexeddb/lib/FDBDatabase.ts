/**
 * `IDBDatabase` by itself, in the place of `fake-indexeddb/lib/FDBDatabase`.
 *
 * @module
 */
export { IDBDatabase as default } from "../mod.ts";
