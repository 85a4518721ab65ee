// A bottle of ordered keys and values.
export { RecordBatch } from "./batch.ts";
export {
  CACHE_NAME_KEYS,
  type CacheEntry,
  type CacheName,
  type CachePut,
  type CacheRecord,
  StoredCache,
} from "./cache_entries.ts";
export { ABOVE, ALL_KEYS, END, escapeText, keysUnder, spanAfter, unescapeText } from "./key_text.ts";
export { recordsIn } from "./layered.ts";
export {
  LocalValues,
  MAX_STORAGE_LENGTH,
  storageFullFault,
  storedLength,
  type ValueChange,
  type ValueMap,
} from "./local_values.ts";
export { readOrKeep, RecordBottle } from "./record_bottle.ts";
export {
  CACHES,
  copyRecords,
  finishMerging,
  INDEXED_DB,
  LOCAL_STORAGE,
  recordKind,
  SHARED_STORAGE,
} from "./record_kind.ts";
export { readValues, sharedValueKey, type ValueWrite, writeValues } from "./shared_values.ts";
export { type LooseRecord, newRecord, putRecord, ROOT_SLOT } from "./slots.ts";
