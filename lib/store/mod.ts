// The SQLite file, table by table. All the SQL is here, and none of the rules.
export { ChromiumIndexedDb, type ChromiumQuery, type ChromiumRow } from "./chromium_indexed_db.ts";
export { STORE_ACCOUNT } from "./tables/accounts.ts";
export { Audit, type Finding } from "./tables/audit.ts";
export type { Setting } from "./tables/catalog.ts";
export type { BottleRecord, BucketRecord, OriginRecord, StorageKey } from "./tables/catalog_rows.ts";
export type { CheckpointRow } from "./tables/checkpoint_table.ts";

export { CHROMIUM_EPOCH_MS, type ChromiumBucket, readChromiumBuckets } from "./chromium_quota_db.ts";
export type { Database } from "./connection/database.ts";
export { replacementCheck } from "./connection/file_identity.ts";
export { finishIfLast } from "./connection/last_close.ts";
export { holdLifeSign, showsLife } from "./connection/life_sign.ts";
export { moveToFile } from "./connection/move_to_file.ts";
export { type Board, mayShow, noticeFor, type Notices } from "./connection/notices.ts";
export type { OpenOptions } from "./connection/open.ts";
export { busyFault } from "./connection/sqlite_errors.ts";
export { type ReadView, ReadViews } from "./connection/read_view.ts";
export { Disk } from "./log/disk.ts";
export { randomId } from "./random_id.ts";
export { requestScrub } from "./scrub.ts";
export { replaceStoreFile } from "./snapshots/replace_file.ts";
export { writeSnapshot, writeSnapshotAsync } from "./snapshots/snapshot.ts";
export type { ClaimRow } from "./tables/claim_table.ts";
export { unlinkedContent } from "./tables/files/contents.ts";
export { CHUNK_SIZE, SMALL_CHUNK_SIZE } from "./tables/files/extents.ts";
export type { StorageAccessGrant } from "./tables/grants.ts";
export { idList } from "./tables/id_list.ts";
export {
  type Inode,
  type InodeChange,
  type InodeFields,
  type InodeRow,
  isDirectory,
  MAX_INLINE_BYTES,
  type Outline,
} from "./tables/files/inodes.ts";
export type { JournalFollower } from "./tables/journal.ts";
export type { FileChange, JournalEntry, Message } from "./tables/message_types.ts";
export { type LockKey, type LockRecord, WHOLE_BOTTLE } from "./tables/lock_table.ts";
export type { KeySpan, StoredRecord } from "./tables/records/record_rows.ts";
export type { Remains } from "./tables/records/record_table.ts";
export type { ReadableTables } from "./tables/readable.ts";
export type { SpaceRecord } from "./tables/records/space_table.ts";
export { openTables, type Tables } from "./tables/tables.ts";
export { CONTENT, type UnlinkedItem } from "./tables/unlinked.ts";
export { ChromiumLocalStorage } from "./chromium_local_storage.ts";
export type { KeptInode } from "./tables/files/kept_inodes.ts";
