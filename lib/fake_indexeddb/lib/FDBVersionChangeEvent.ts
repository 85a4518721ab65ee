/**
 * `IDBVersionChangeEvent` by itself, in the place of `fake-indexeddb/lib/FDBVersionChangeEvent`.
 *
 * @module
 */
export { IDBVersionChangeEvent as default } from "../mod.ts";
