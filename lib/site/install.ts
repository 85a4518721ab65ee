// Makes a site's storage global.
import * as entries from "../api/entries/mod.ts";
import * as opfs from "../api/opfs/mod.ts";
import {
  createStorageInfo,
  type DeprecatedStorageQuota,
  StorageBucket,
  StorageBucketManager,
  StorageManager,
} from "../api/storage/mod.ts";
import { urlOf } from "../api/url/mod.ts";
import {
  FileReaderSync,
  GlobalPatch,
  isFilesystemUrl,
  ownRealm,
  PortableFileReader,
  PortableProgressEvent,
} from "../web/mod.ts";
import { structuredClone } from "./cloning.ts";

const ENTRY_POINTS = [
  "requestFileSystem",
  "requestFileSystemSync",
  "resolveLocalFileSystemURL",
  "resolveLocalFileSystemSyncURL",
] as const;

/** The part of a site that becomes global. */
type Installable = Record<typeof ENTRY_POINTS[number], (...args: never[]) => unknown> & {
  storage: StorageManager;
  storageBuckets: StorageBucketManager;
  webkitTemporaryStorage: DeprecatedStorageQuota;
  webkitPersistentStorage: DeprecatedStorageQuota;
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>;
};

const ENTRIES_GLOBALS = [
  "TEMPORARY",
  "PERSISTENT",
  "FileError",
  "FileException",
  "FileSystem",
  "FileSystemSync",
  "Entry",
  "EntrySync",
  "DirectoryEntry",
  "DirectoryEntrySync",
  "DirectoryReader",
  "DirectoryReaderSync",
  "FileEntry",
  "FileEntrySync",
  "FileWriter",
  "FileWriterSync",
] as const;

const OPFS_GLOBALS = [
  "FileSystemHandle",
  "FileSystemFileHandle",
  "FileSystemDirectoryHandle",
  "FileSystemWritableFileStream",
  "FileSystemSyncAccessHandle",
  "FileSystemObserver",
] as const;

/** What the file systems take and give. The Node environment of Jest 26 and 27 lacks them. */
const FILE_CLASSES = ["Blob", "DOMException", "Event", "EventTarget", "File", "FormData"] as const;

function pick<T>(door: T, names: readonly (keyof T)[]): Record<string, unknown> {
  return Object.fromEntries(names.map((name) => [name, door[name]]));
}

/**
 * Makes a site's storage global. It defines no `window`, which would make many libraries take the runtime for a
 * browser.
 */
export function installGlobals(site: Installable): () => void {
  const patch = new GlobalPatch();
  patch.fillFromRuntime(FILE_CLASSES);
  for (const name of ENTRY_POINTS) {
    const method = site[name].bind(site);
    patch.define(globalThis, { [name]: method, [`webkit${name[0].toUpperCase()}${name.slice(1)}`]: method });
  }
  const { storage, storageBuckets, webkitTemporaryStorage, webkitPersistentStorage } = site;
  const networkFetch = ownRealm.classes.fetch;
  if ("structuredClone" in globalThis) patch.define(globalThis, { structuredClone });
  patch.define(globalThis, {
    ...pick(entries, ENTRIES_GLOBALS),
    ...pick(opfs, OPFS_GLOBALS),
    StorageManager,
    StorageBucket,
    StorageBucketManager,
    webkitStorageInfo: createStorageInfo(webkitTemporaryStorage, webkitPersistentStorage),
    fetch: (input: string | URL | Request, init?: RequestInit) =>
      isFilesystemUrl(urlOf(input)) ? site.fetch(input, init) : networkFetch(input, init),
  });
  patch.fill({ FileReader: PortableFileReader, FileReaderSync, ProgressEvent: PortableProgressEvent });
  patch.navigator({ storage, storageBuckets, webkitTemporaryStorage, webkitPersistentStorage });
  return patch.undo;
}
