/**
 * `IDBFactory` by itself, in the place of `fake-indexeddb/lib/FDBFactory`.
 *
 * @module
 */
export { IDBFactory as default } from "../mod.ts";
