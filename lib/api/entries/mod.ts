// The Entries API of 2011: what the rest of the library may use of it.
export { type Callback, type Callbacks, deliver, type ErrorCallback, perform } from "./calls.ts";
export { DirectoryEntry, DirectoryReader, Entry, FileEntry, FileSystem } from "./entry.ts";
export { EntryBase } from "./entry_base.ts";
export { DirectoryEntrySync, DirectoryReaderSync, EntrySync, FileEntrySync, FileSystemSync } from "./entry_sync.ts";
export { FileError, fileError, type FileErrorCodes, type FileErrorConstructor, FileException } from "./file_error.ts";
export { FileWriter } from "./file_writer.ts";
export { FileWriterSync } from "./file_writer_sync.ts";
export {
  PERSISTENT,
  requestConsent,
  requestFileSystem,
  requestFileSystemSync,
  resolveUrl,
  resolveUrlSync,
  TEMPORARY,
} from "./local_file_system.ts";
export {
  type EntryPlace,
  type Flags,
  getEntry,
  getLength,
  getMetadata,
  getParent,
  Listing,
  type Metadata,
  remove,
  resolvePath,
  transfer,
} from "./operations.ts";
