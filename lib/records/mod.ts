// A bottle of ordered keys and values.
export { RecordBatch } from "./batch.ts";
export { type CacheEntry, type CachePut, type CacheRecord, StoredCache } from "./cache_entries.ts";
export {
  databaseKey,
  type DatabaseSchema,
  generatorKey,
  type IndexSchema,
  listDatabases,
  readSchema,
  type StoreSchema,
  writeSchema,
} from "./database_schema.ts";
export { ABOVE, ALL_KEYS, END, escapeText, keysUnder, spanAfter, unescapeText } from "./key_text.ts";
export { LocalValues, MAX_STORAGE_LENGTH, storageFullFault, type ValueChange, type ValueMap } from "./local_values.ts";
export { readOrKeep, RecordBottle } from "./record_bottle.ts";
export { CACHES, INDEXED_DB, LOCAL_STORAGE, SHARED_STORAGE } from "./record_kind.ts";
export { readValues, type ValueWrite, writeValues } from "./shared_values.ts";
export { type LooseRecord, newRecord, ROOT_SLOT } from "./slots.ts";
export { fromUtf16, toUtf16 } from "./utf16.ts";
