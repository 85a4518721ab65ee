/**
 * `indexedDB` by itself, in the place of `fake-indexeddb/lib/fakeIndexedDB`.
 *
 * @module
 */
export { indexedDB as default } from "../mod.ts";
