/**
 * Defines `indexedDB` and IndexedDB's classes as globals, and nothing else, as `fake-indexeddb/auto` does. They replace
 * any that are there, and a test may assign to them: `indexedDB = new IDBFactory()` starts afresh.
 *
 * @module
 */
import { INDEXED_DB_CLASSES } from "../api/indexeddb/mod.ts";
import { GlobalPatch } from "../web/mod.ts";
import { IDBFactory, indexedDB } from "./mod.ts";

// A suite that sets up jsdom by hand has a `window` that is not the global object.
const { window } = globalThis as { window?: object };

new GlobalPatch().define(window ?? globalThis, { ...INDEXED_DB_CLASSES, IDBFactory, indexedDB });
