// A bottle of files: the tree, its names, and the ways to read and write it.
export { makeAll, moveAll, removeAll } from "./bulk_edits.ts";
export { Draft } from "./data/draft.ts";
export {
  BATCH_BYTES,
  copyData,
  readData,
  readVersion,
  resizeData,
  rewriteData,
  writeData,
  type Writer,
} from "./data/file_data.ts";
export { assertUnlocked } from "./file_locks.ts";
export { Files, filesOf, isSamePlace, type Place } from "./files.ts";
export { costOf, FILES } from "./kind.ts";
export { checkTarget, isLinkMode, LINK_MODE, modeWith, permissionsOf } from "./modes.ts";
export { moveEntry } from "./move.ts";
export {
  checkNameLength,
  checkNewName,
  isPathStep,
  keyOf,
  MAX_LOOKUP_LENGTH,
  MAX_NAME_BYTES,
  type NameRule,
  PATH_STEP_RULE,
  splitPath,
} from "./names/names.ts";
export { OpenFile } from "./data/open_file.ts";
export { linkTargetOf, lockOn, type Outlined, OutlineListing } from "./outlines.ts";
export { flushBuffered } from "./data/page_pool.ts";
export { formatPath, isWithin, type Path, pathOf, startsWith, stepsOf, wrongType } from "./names/paths.ts";
export { EMPTY_ROOT, type EntryKind, findRoot, kindOf, rootForWriting } from "./resolve.ts";
export { storedSpelling } from "./names/equivalent_names.ts";
export { type Incoming, type IncomingCopy, Staging } from "./copying/staging.ts";
export { runningTotals, type Totals } from "./totals.ts";
export {
  allEntries,
  clampTime,
  createEntryIn,
  dropUnlinked,
  lookUp,
  removeEntry,
  setAttributes,
  setTime,
  type Time,
  toTime,
} from "./tree.ts";
export { type Found, type OnDamage, readStored, rescuing, walk } from "./walk.ts";
export { WalkGuard } from "./walk_guard.ts";
export { watch } from "./watch.ts";
export type { WatchEvent } from "./watch_events.ts";
