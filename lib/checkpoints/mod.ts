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
  pathBelow,
} from "./folder_diff.ts";
export { restoreFromStore } from "./from_store.ts";
export { KEPT_FILES } from "./kept_files.ts";
export { restoreCheckpoint } from "./restore.ts";
