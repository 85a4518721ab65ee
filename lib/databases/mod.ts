// IndexedDB's databases, without requests or events: keys, schemas, object stores, indexes and who has them open.
export { Connections } from "./connections.ts";
export { assertKeyPath, canInject, evaluate, indexKeys, type KeyPath, MISSING } from "./key_path.ts";
export { dataError, decodeKey, encodeKey, looksLikeKey, toKey } from "./keys.ts";
export { claimOn, LockNames } from "./lock_names.ts";
export type { OpenBottle } from "./open_bottle.ts";
export type { Member } from "./open_database.ts";
export { first, type Found, type Query, recordBehind, type Source } from "./reads.ts";
export {
  type DatabaseSchema,
  type IndexSchema,
  listDatabases,
  readSchema,
  schemasIn,
  type StoreSchema,
  writeSchema,
} from "./schema.ts";
export { StoreList } from "./store_list.ts";
export { cloneOf, outlineOf, ownLengthOf, partsOf, plainSnapshot, plainValueIn, type Snapshot } from "./values.ts";
export { type Direction, DIRECTIONS, Walker } from "./walker.ts";
export {
  betweenPages,
  clearStore,
  constraintError,
  deleteValues,
  dropDatabase,
  dropStore,
  fillIndex,
  storeValue,
  type Write,
} from "./writes.ts";
