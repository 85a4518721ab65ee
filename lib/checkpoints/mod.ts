// Checkpoints: moments of an origin's storage, to compare with and to go back to.
export {
  type CheckpointInfo,
  createCheckpoint,
  deleteCheckpoint,
  listAllCheckpoints,
  listCheckpoints,
  purgeBuckets,
} from "./checkpoint.ts";
export { type CheckpointChange, diffCheckpoint } from "./diff.ts";
export { restoreFromStore } from "./from_store.ts";
export { KEPT_FILES } from "./kept_files.ts";
export { restoreCheckpoint } from "./restore.ts";
