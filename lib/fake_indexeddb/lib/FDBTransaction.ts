/**
 * `IDBTransaction` by itself, in the place of `fake-indexeddb/lib/FDBTransaction`.
 *
 * @module
 */
export { IDBTransaction as default } from "../mod.ts";
