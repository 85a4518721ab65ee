// IndexedDB's databases, without requests or events: keys, schemas, object stores, indexes and who has them open.
export { DatabaseBatch } from "./batch.ts";
export { Connections } from "./connections.ts";
export { deletedSpansIn, hasDeletedRanges } from "./deleted_ranges.ts";
export { clearStore, deleteValues, dropDatabase, dropStore } from "./deletions.ts";
export { betweenPages, constraintError } from "./indexes.ts";
export { assertKeyPath, canInject, evaluate, indexKeys, inject, type KeyPath, MISSING } from "./key_path.ts";
export { dataError, decodeKey, encodeKey, looksLikeKey, toKey } from "./keys.ts";
export { finishCommits, INDEXED_DB } from "./kind.ts";
export { claimOn, LockNames, lockOfStore } from "./lock_names.ts";
export type { OpenBottle } from "./open_bottle.ts";
export type { Member } from "./open_database.ts";
export {
  count,
  first,
  type Found,
  onlyKey,
  pagesOf,
  type Query,
  recordBehind,
  scan,
  type Source,
  spanFrom,
} from "./reads.ts";
export type { DatabaseSchema, IndexSchema, StoreSchema } from "./schema.ts";
export { type Names, StoreList } from "./store_list.ts";
export { listDatabases, readSchema, schemasIn, writeSchema } from "./stored_schemas.ts";
export { keyedPartOf, outlineFrom, ownLengthOf, partsOf, type Snapshot, standInFor } from "./values.ts";
export { type Direction, DIRECTIONS, Walker } from "./walker.ts";
export { fillIndex, lastGenerated, setLastGenerated, storeValue, type Write } from "./writes.ts";
