// IndexedDB's classes as programs import them: with their public types, in place of those of their implementations.

import { INDEXED_DB_CLASSES as classes } from "./factory.ts";
import type { IndexedDbClass, KeyRangeClass } from "./types.ts";

/** A position among the keys of an object store or an index. */
export const IDBCursor: IndexedDbClass<"IDBCursor"> = classes.IDBCursor as never;

/** A cursor that also has the value at its position. */
export const IDBCursorWithValue: IndexedDbClass<"IDBCursorWithValue"> = classes.IDBCursorWithValue as never;

/** A connection to a database. */
export const IDBDatabase: IndexedDbClass<"IDBDatabase"> = classes.IDBDatabase as never;

/** The class of `site.indexedDB`. */
export const IDBFactory: IndexedDbClass<"IDBFactory"> = classes.IDBFactory as never;

/** An index, within one transaction. */
export const IDBIndex: IndexedDbClass<"IDBIndex"> = classes.IDBIndex as never;

/** The keys between two bounds. Dexie needs it beside `site.indexedDB`. */
export const IDBKeyRange: IndexedDbClass<"IDBKeyRange", KeyRangeClass> = classes.IDBKeyRange as never;

/** An object store, within one transaction. */
export const IDBObjectStore: IndexedDbClass<"IDBObjectStore"> = classes.IDBObjectStore as never;

/** The request to open or delete a database. */
export const IDBOpenDBRequest: IndexedDbClass<"IDBOpenDBRequest"> = classes.IDBOpenDBRequest as never;

/** An item of what `getAllRecords()` gives. */
export const IDBRecord: IndexedDbClass<"IDBRecord"> = classes.IDBRecord as never;

/** The outcome of an operation, once it is there. */
export const IDBRequest: IndexedDbClass<"IDBRequest"> = classes.IDBRequest as never;

/** Requests that commit or abort together. */
export const IDBTransaction: IndexedDbClass<"IDBTransaction"> = classes.IDBTransaction as never;

/** Says that a database's version changes, or is about to. */
export const IDBVersionChangeEvent: IndexedDbClass<
  "IDBVersionChangeEvent",
  new (type: string, init?: { oldVersion?: number; newVersion?: number | null }) => Event
> = classes.IDBVersionChangeEvent as never;
