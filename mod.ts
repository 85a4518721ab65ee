/**
 * The browser's sandboxed file systems, outside the browser: each origin's temporary and persistent file systems,
 * `filesystem:` URLs, OPFS and storage buckets, in one SQLite file. Start with {@link openStore}.
 *
 * @module
 */
export { type EvictionEvent, openStore, type OriginUsage, type Store } from "./lib/site/mod.ts";
export type { StoreOptions } from "./lib/site/mod.ts";
export type { Site } from "./lib/site/mod.ts";
export { FileError, FileException, PERSISTENT, TEMPORARY } from "./lib/api/entries/mod.ts";
export type {
  Callback,
  Callbacks,
  DirectoryEntry,
  DirectoryEntrySync,
  DirectoryReader,
  DirectoryReaderSync,
  Entry,
  EntryBase,
  EntrySync,
  ErrorCallback,
  FileEntry,
  FileEntrySync,
  FileErrorCodes,
  FileErrorConstructor,
  FileSystem,
  FileSystemSync,
  FileWriter,
  FileWriterSync,
  Flags,
  Metadata,
} from "./lib/api/entries/mod.ts";
export {
  type FileSystemChangeRecord,
  FileSystemDirectoryHandle,
  FileSystemFileHandle,
  FileSystemHandle,
  FileSystemObserver,
  FileSystemSyncAccessHandle,
  FileSystemWritableFileStream,
  type FileSystemWriteData,
  type WriteParams,
} from "./lib/api/opfs/mod.ts";
export type {
  DeprecatedStorageQuota,
  StorageAccessHandle,
  StorageAccessTypes,
  StorageBucket,
  StorageBucketManager,
  StorageBucketOptions,
  StorageEstimate,
  StorageManager,
} from "./lib/api/storage/mod.ts";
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
} from "./lib/api/indexeddb/mod.ts";
export type {
  DatabaseFactory,
  IndexedDb,
  IndexedDbClass,
  KeyRange,
  KeyRangeClass,
  OpenRequest,
} from "./lib/api/indexeddb/mod.ts";
export type { Cache, CacheStorage, MatchOptions, RequestLike } from "./lib/api/caches/mod.ts";
export type { Lock, LockDescription, LockManager, LockRequestOptions } from "./lib/api/locks/mod.ts";
export type { Storage } from "./lib/api/web_storage/mod.ts";
export type { CheckpointChange, CheckpointInfo } from "./lib/checkpoints/mod.ts";
export type { Checkpoints } from "./lib/site/mod.ts";
export { FileReaderSync } from "./lib/web/mod.ts";
export type { EventHandler } from "./lib/web/mod.ts";
export type { Eviction } from "./lib/buckets/mod.ts";
export type { NameRule } from "./lib/files/mod.ts";
export type { StorageAccessGrant } from "./lib/store/mod.ts";
