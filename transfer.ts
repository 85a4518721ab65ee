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
  exportFolder,
  exportStorageState,
  exportTar,
  importChromiumProfile,
  importFolder,
  importStorageState,
  importTar,
  type ProfileImportOptions,
} from "./lib/transfer/functions.ts";
export type { ByteSource } from "./lib/transfer/arguments.ts";
export type { ExportOptions } from "./lib/transfer/exporter.ts";
export type { ImportOptions, ImportResult } from "./lib/transfer/importer.ts";
export type { TransferOptions, TransferProgress } from "./lib/transfer/item.ts";
export type { StorageState } from "./lib/transfer/storage_state.ts";
