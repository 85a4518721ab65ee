// A bottle of ordered keys and values.
export { RecordBatch } from "./batch.ts";
export {
  type CacheEntry,
  cacheNamesIn,
  type CachePut,
  type CacheRecord,
  entryRecord,
  requestText,
  StoredCache,
} from "./cache_entries.ts";
export { isKeptWhole, keepRecords, restoreRecords } from "./copies.ts";
export { ABOVE, ALL_KEYS, END, escapeText, isInSpan, keysUnder, spanAfter, unescapeText } from "./key_text.ts";
export { findAndUse, type KeepPart, readLongPart, withLastingParts } from "./lasting_parts.ts";
export { recordsIn } from "./layered.ts";
export {
  LocalValues,
  MAX_STORAGE_LENGTH,
  storageFullFault,
  storedLength,
  type ValueChange,
  type ValueMap,
} from "./local_values.ts";
export { RecordBottle } from "./record_bottle.ts";
export { CACHES, finishMerging, LOCAL_STORAGE, recordKind, SERVICE_WORKERS, SHARED_STORAGE } from "./record_kind.ts";
export {
  deleteRegistration,
  readRegistrations,
  type RegistrationSettings,
  saveRegistration,
  type StoredRegistration,
  type StoredWorker,
  WORKERS_SLOT,
} from "./registrations.ts";
export { storeRecords } from "./room.ts";
export { readValues, sharedValueKey, sharedValueOf, type ValueWrite, writeValues } from "./shared_values.ts";
export {
  addLayer,
  layersOf,
  type LooseRecord,
  newDebt,
  newRecord,
  putRecord,
  ROOT_SLOT,
  type StagedContent,
  tombstone,
} from "./slots.ts";
export { changeTextValue, readTextValues, textKind } from "./text_values.ts";
