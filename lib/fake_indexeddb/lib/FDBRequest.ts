/**
 * `IDBRequest` by itself, in the place of `fake-indexeddb/lib/FDBRequest`.
 *
 * @module
 */
export { IDBRequest as default } from "../mod.ts";
