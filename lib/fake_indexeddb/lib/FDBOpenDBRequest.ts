/**
 * `IDBOpenDBRequest` by itself, in the place of `fake-indexeddb/lib/FDBOpenDBRequest`.
 *
 * @module
 */
export { IDBOpenDBRequest as default } from "../mod.ts";
