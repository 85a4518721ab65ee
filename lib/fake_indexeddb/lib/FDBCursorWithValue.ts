/**
 * `IDBCursorWithValue` by itself, in the place of `fake-indexeddb/lib/FDBCursorWithValue`.
 *
 * @module
 */
export { IDBCursorWithValue as default } from "../mod.ts";
