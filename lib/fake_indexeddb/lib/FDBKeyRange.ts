/**
 * `IDBKeyRange` by itself, in the place of `fake-indexeddb/lib/FDBKeyRange`.
 *
 * @module
 */
export { IDBKeyRange as default } from "../mod.ts";
