/**
 * `forceCloseDatabase` by itself, in the place of `fake-indexeddb/lib/forceCloseDatabase`.
 *
 * @module
 */
export { forceCloseDatabase as default } from "../mod.ts";
