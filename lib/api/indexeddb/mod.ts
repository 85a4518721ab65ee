// IndexedDB.
export { createFactory, INDEXED_DB_CLASSES } from "./factory.ts";
export { DOMStringList } from "./string_list.ts";
export type { DatabaseFactory, IndexedDb, OpenRequest } from "./types.ts";
