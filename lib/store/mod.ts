// The SQLite file, table by table. All the SQL is here, and none of the rules.
export { STORE_ACCOUNT } from "./accounts.ts";
export { Audit, type Finding } from "./audit.ts";
export type { Setting } from "./catalog.ts";
export type { BottleRecord, BucketRecord, OriginRecord, StorageKey } from "./catalog_rows.ts";
export type { CheckpointRow } from "./checkpoint_table.ts";

export { CHROMIUM_EPOCH_MS, type ChromiumBucket, readChromiumBuckets } from "./chromium_quota_db.ts";
export type { ClaimRow } from "./claim_table.ts";
export { unlinkedContent } from "./contents.ts";
export { Disk } from "./disk.ts";
export { CHUNK_SIZE, SMALL_CHUNK_SIZE } from "./extents.ts";
export { replacementCheck } from "./file_identity.ts";
export type { StorageAccessGrant } from "./grants.ts";
export { idList } from "./id_list.ts";
export { type Inode, type InodeRow, isDirectory } from "./inodes.ts";
export type { Change, JournalEntry, JournalFollower } from "./journal.ts";
export { finishIfLast } from "./last_close.ts";
export { holdLifeSign, showsLife } from "./life_sign.ts";
export { type LockKey, type LockRecord, WHOLE_BOTTLE } from "./lock_table.ts";
export type { OpenOptions } from "./open.ts";
export type { KeySpan, Remains, StoredRecord } from "./record_table.ts";
export { requestScrub } from "./scrub.ts";
export { writeSnapshot } from "./snapshot.ts";
export type { SpaceRecord } from "./space_table.ts";
export { busyFault } from "./sqlite_errors.ts";
export { moveToFile } from "./move_to_file.ts";
export { openTables, type Tables } from "./tables.ts";
export { CONTENT, type UnlinkedItem } from "./unlinked.ts";
