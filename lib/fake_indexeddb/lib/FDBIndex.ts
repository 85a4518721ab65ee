/**
 * `IDBIndex` by itself, in the place of `fake-indexeddb/lib/FDBIndex`.
 *
 * @module
 */
export { IDBIndex as default } from "../mod.ts";
