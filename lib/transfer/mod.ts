// Import and export: what the command may use of it.
export { withoutAppleDouble } from "./apple_double.ts";
export { byRoot } from "./by_root.ts";
export { peek } from "./chunks.ts";
export { Exporter, type Part } from "./exporter.ts";
export { assertFolder, readFolder, writeFolder } from "./folder.ts";
export { type ImportOptions, type ImportResult, importSources, RefusedEntries } from "./importer.ts";
export type { Chunks, Refusal, Source, Sources } from "./item.ts";
export { assertNotStore, readLocal, statIfAny, statOf, trying, writeLocal } from "./local_files.ts";

export { parseJson, readStorageState, stateFileSystems, writeStorageState } from "./storage_state.ts";

export { loadGzip, loadProfile, loadTar } from "./lazy_formats.ts";
