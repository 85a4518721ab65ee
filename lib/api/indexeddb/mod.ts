// IndexedDB.
export {
  IDBCursor,
  IDBCursorWithValue,
  IDBDatabase,
  IDBFactory,
  IDBIndex,
  IDBKeyRange,
  IDBObjectStore,
  IDBOpenDBRequest,
  IDBRecord,
  IDBRequest,
  IDBTransaction,
  IDBVersionChangeEvent,
} from "./classes.ts";
export { closeWithEvent } from "./database.ts";
export { forcedConnectionsClosed } from "./connection.ts";
export { createFactory, INDEXED_DB_CLASSES } from "./factory.ts";
export { DOMStringList } from "./string_list.ts";
export type { DatabaseFactory, IndexedDb, IndexedDbClass, KeyRange, KeyRangeClass, OpenRequest } from "./types.ts";
export type { HostDescription } from "./host_objects.ts";
