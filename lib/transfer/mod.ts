// Import and export: what the command may use of it.
export { withoutAppleDouble } from "./apple_double.ts";
export { byRoot } from "./by_root.ts";
export { peek } from "./chunks.ts";
export { Exporter, type Part } from "./exporter.ts";
export { assertFolder, readFolder, writeFolder } from "./folder.ts";
export { type ImportOptions, type ImportResult, importSources, RefusedEntries } from "./importer.ts";
export type { Chunks, Place, Refusal, Source, Sources } from "./item.ts";
export { assertNotStore, readLocal, statIfAny, statOf, trying, writeLocal } from "./local_files.ts";
export { toTime } from "./staging.ts";
export { parseJson, readStorageState, stateSandboxes, writeStorageState } from "./storage_state.ts";
export { readStored, walk } from "./walk.ts";

// These bring in libraries, which only those who use the format should have to load.
export const loadGzip = (): Promise<typeof import("./gzip.ts")> => import("./gzip.ts");
export const loadTar = (): Promise<typeof import("./tar.ts")> => import("./tar.ts");
export const loadProfile = (): Promise<typeof import("./chromium_profile.ts")> => import("./chromium_profile.ts");
