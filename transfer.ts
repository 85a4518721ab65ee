/**
 * Files in and out of a store: folders, tar archives, Playwright's storage state and Chromium's profiles.
 *
 * @example
 * ```ts
 * import { openStore } from "@originfs/originfs";
 * import { exportTar, importTar } from "@originfs/originfs/transfer";
 *
 * const store = openStore(":memory:");
 * const site = store.origin("https://example.com");
 * await (await site.storage.getDirectory()).getFileHandle("notes.txt", { create: true });
 * await importTar(site, exportTar(site, "opfs"), "persistent/backup");
 * store.close();
 * ```
 *
 * @module
 */
export {
  applyCheckpoint,
  exportFolder,
  exportOrigin,
  exportStorageState,
  exportTar,
  importChromiumProfile,
  importFolder,
  importOrigin,
  importStorageState,
  importTar,
  type ProfileImportOptions,
  seedPage,
  type StateOptions,
} from "./lib/transfer/mod.ts";
export type {
  AppliedChange,
  ApplyConflict,
  ApplyOptions,
  ApplyResult,
  ByteSource,
  ExportOptions,
  FolderFilter,
  ImportOptions,
  ImportResult,
  SeedablePage,
  StorageState,
  TransferOptions,
  TransferProgress,
} from "./lib/transfer/mod.ts";
export { type RestoreOptions, restoreOrigin, type RestoreResult, restoreStore } from "./lib/transfer/mod.ts";
