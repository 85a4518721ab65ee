/**
 * `IDBCursor` by itself, in the place of `fake-indexeddb/lib/FDBCursor`.
 *
 * @module
 */
export { IDBCursor as default } from "../mod.ts";
