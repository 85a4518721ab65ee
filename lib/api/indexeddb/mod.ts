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
export { assertKeyPath, evaluate, type KeyPath, toStrings } from "./key_path.ts";
export { decodeKey, toKey } from "./keys.ts";
export { betweenPages, dropStore, storeValue } from "./objects.ts";
export { LockNames } from "./open_database.ts";
export { DOMStringList } from "./string_list.ts";
export type { DatabaseFactory, IndexedDb, IndexedDbClass, KeyRange, KeyRangeClass, OpenRequest } from "./types.ts";
export { outlineOf, ownLengthOf, plainValueIn, takeSnapshot } from "./values.ts";
