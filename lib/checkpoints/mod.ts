// Checkpoints: moments of an origin's storage, to compare with and to go back to.
export {
  type CheckpointInfo,
  createCheckpoint,
  deleteCheckpoint,
  listAllCheckpoints,
  listCheckpoints,
  purgeBuckets,
} from "./checkpoint.ts";
export { diffCheckpoint } from "./details.ts";
export type { CheckpointChange } from "./diff.ts";
// For carrying a folder's changes elsewhere: to a real folder, or into a patch.
export {
  type DetailedChange,
  diffFolder,
  diffInDetail,
  type EntryChange,
  type EntrySide,
  MAX_TEXT_BYTES,
  pathBelow,
  textOfSide,
} from "./folder_diff.ts";
export { restoreFromStore } from "./from_store.ts";
export { KEPT_FILES } from "./kept_files.ts";
export { readRecordChanges, type RecordChange } from "./record_diff.ts";
export { parentOf } from "./renames.ts";
export { restoreCheckpoint } from "./restore.ts";
