// Import and export: the public functions, and the parts that the command puts together itself.
export type { ByteSource } from "./arguments.ts";
export {
  exportFolder,
  exportStorageState,
  exportTar,
  importChromiumProfile,
  importFolder,
  importStorageState,
  importTar,
  type ProfileImportOptions,
  seedPage,
  type StateOptions,
} from "./public_api.ts";
export { withoutAppleDouble } from "./apple_double.ts";
export type { ApplyConflict } from "./apply/plan.ts";
export {
  type AppliedChange,
  applyChanges,
  applyCheckpoint,
  type ApplyOptions,
  type ApplyResult,
  conflictsFault,
} from "./apply/public_api.ts";
export { folderOf, namesItsOrigins } from "./archive/layout.ts";
export { exportOrigin, importOrigin, openArchive } from "./archive/public_api.ts";
export { ExportReader } from "./archive/reader.ts";
export { originEntries, storeEntries } from "./archive/writer.ts";
export { peek } from "./chunks.ts";
export { type Exported, Exporter, type ExportOptions, type Part } from "./exporter.ts";
export { assertFolder, modeOfLocal, readFolder } from "./folder.ts";
export { RefusedLinks, writeFolder } from "./folder_writer.ts";
export type { FolderFilter } from "./ignore/ignore_rules.ts";
export { type ImportOptions, type ImportResult, importSources, RefusedEntries, type Sources } from "./importer.ts";
export type { Chunks, Source, TransferOptions, TransferProgress } from "./item.ts";
export { assertNotStore, readLocal, statIfAny, statOf, writeLocal } from "./local_files.ts";

export {
  assertFilesFit,
  nameOtherBuckets,
  stateFileSystems,
  stateRecordsOf,
  writeStorageState,
} from "./playwright/state_export.ts";
export type { SeedablePage } from "./playwright/seed_page.ts";
export type { StorageState } from "./playwright/state_format.ts";
export { looksLikeJson, parseJson, parseState, stateSources } from "./playwright/state_import.ts";

export { loadProfile, loadTar, packTar } from "./lazy_formats.ts";
export { readStartingData } from "./starting_data.ts";

export type { RecordItem } from "./records/items.ts";
export { type PackedValue, unpackValue } from "./records/packed_value.ts";
export { readCache, storedValue } from "./records/reader.ts";
export {
  restoreFile,
  type RestoreOptions,
  restoreOrigin,
  type RestoreResult,
  restoreShelf,
  restoreStore,
  withSnapshot,
} from "./restore.ts";
export { fromTypedJson, toTypedJson, toTypedText } from "./records/typed_json.ts";
export { NotAProfile } from "./chromium/not_a_profile.ts";
