// The synchronous classes of the Entries API.
import * as operations from "./operations.ts";
import type { Files } from "../../files/mod.ts";
import { defineInterface, Internals } from "../../web/mod.ts";
import { type Call, performSync } from "./calls.ts";
import { entries, EntryBase, filesystemName } from "./entry_base.ts";
import { createFileWriterSync, type FileWriterSync } from "./file_writer_sync.ts";
import type { EntryPlace, Flags, Metadata } from "./operations.ts";

const filesystems = new Internals<Files>("a FileSystemSync");
const readers = new Internals<DirectoryEntrySync>("a DirectoryReaderSync");

/** The synchronous file system object for a bucket's files. */
export function createFileSystemSync(files: Files): FileSystemSync {
  return filesystems.create(FileSystemSync, files);
}

/** The synchronous entry object for a place. */
export function createEntrySync<T extends EntrySync>(filesystem: object, place: EntryPlace): T {
  const constructor = place.kind === "file" ? FileEntrySync : DirectoryEntrySync;
  return entries.create<EntrySync>(constructor, { ...place, filesystem }) as T;
}

function entryFrom<T extends EntrySync>(relative: EntrySync, call: Call<EntryPlace>): T {
  return createEntrySync(relative.filesystem, performSync(call));
}

/** The synchronous twin of {@link FileSystem}. */
export class FileSystemSync {
  readonly #files: Files = filesystems.claim();
  #root: DirectoryEntrySync | undefined;

  private constructor() {}

  /** A name that is unique among the origin's file systems. */
  get name(): string {
    return filesystemName(this.#files);
  }

  /** The top directory. */
  get root(): DirectoryEntrySync {
    return this.#root ??= createEntrySync<DirectoryEntrySync>(this, {
      files: this.#files,
      path: [],
      kind: "directory",
    });
  }
}

/** The synchronous twin of {@link Entry}. Its methods throw `FileException`. */
export abstract class EntrySync<IsFile extends boolean = boolean> extends EntryBase<IsFile> {
  /** The file system that the entry is in. */
  get filesystem(): FileSystemSync {
    return entries.of(this).filesystem as FileSystemSync;
  }

  /**
   * The size and the modification time.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entrysync-interface
   */
  getMetadata(): Metadata {
    return performSync(operations.getMetadata(entries.of(this)));
  }

  /**
   * Moves or renames the entry, and returns the entry at the new path.
   *
   * @throws {FileError} InvalidModificationError if the target is the source or inside it, is of the other kind, or is
   * a directory that is not empty.
   * @throws {FileError} NotFoundError if the source or the new parent no longer exists.
   * @throws {FileError} EncodingError if the name rule there refuses a name.
   * @throws {FileError} NoModificationAllowedError if a file that would be moved or replaced is locked.
   * @throws {FileError} SecurityError if the new parent is another origin's.
   * @throws {FileError} QuotaExceededError if the quota or the disk has no room.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entrysync-interface
   */
  moveTo(parent: DirectoryEntrySync, newName?: string | null): this {
    return entryFrom(parent, operations.transfer("move", entries.of(this), entries.of(parent, "The parent"), newName));
  }

  /**
   * Copies the entry and all below it, and returns the copy.
   *
   * @throws {FileError} InvalidModificationError if the target is the source or inside it, is of the other kind, or is
   * a directory that is not empty.
   * @throws {FileError} NotFoundError if the source or the new parent no longer exists.
   * @throws {FileError} EncodingError if the name rule there refuses a name.
   * @throws {FileError} NoModificationAllowedError if a file that would be replaced is locked.
   * @throws {FileError} SecurityError if the new parent is another origin's.
   * @throws {FileError} QuotaExceededError if the quota or the disk has no room.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entrysync-interface
   */
  copyTo(parent: DirectoryEntrySync, newName?: string | null): this {
    return entryFrom(parent, operations.transfer("copy", entries.of(this), entries.of(parent, "The parent"), newName));
  }

  /**
   * Deletes a file or an empty directory.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @throws {FileError} InvalidModificationError for a root, or a directory that is not empty.
   * @throws {FileError} NoModificationAllowedError if the file is locked.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entrysync-interface
   */
  remove(): void {
    performSync(operations.remove(entries.of(this), false));
  }

  /**
   * The directory above; the root's is the root. Unlike its twin, it does not check that the directory exists.
   *
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entrysync-interface
   */
  getParent(): DirectoryEntrySync {
    const { files, path } = entries.of(this);
    return createEntrySync(this.filesystem, { files, path: path.slice(0, -1), kind: "directory" });
  }
}

/** The synchronous twin of {@link DirectoryEntry}. */
export class DirectoryEntrySync extends EntrySync<false> {
  /**
   * Starts a listing.
   *
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryentrysync-interface
   */
  createReader(): DirectoryReaderSync {
    return readers.create(DirectoryReaderSync, this);
  }

  /**
   * Looks up or creates a file.
   *
   * @throws {FileError} NotFoundError if it is missing and `create` is not set, or a directory above it is missing.
   * @throws {FileError} TypeMismatchError if it is a directory.
   * @throws {FileError} InvalidModificationError, with the code `PATH_EXISTS_ERR`, if it exists and `exclusive` is set.
   * @throws {FileError} EncodingError if the name rule refuses its name.
   * @throws {FileError} QuotaExceededError if the quota or the directory is full.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryentrysync-interface
   */
  getFile(path: string, flags?: Flags | null): FileEntrySync {
    return entryFrom(this, operations.getEntry(entries.of(this), "file", path, flags));
  }

  /**
   * Looks up or creates a directory.
   *
   * @throws {FileError} NotFoundError if it is missing and `create` is not set, or a directory above it is missing.
   * @throws {FileError} TypeMismatchError if it is a file.
   * @throws {FileError} InvalidModificationError, with the code `PATH_EXISTS_ERR`, if it exists and `exclusive` is set.
   * @throws {FileError} EncodingError if the name rule refuses its name.
   * @throws {FileError} QuotaExceededError if the quota or the directory is full.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryentrysync-interface
   */
  getDirectory(path: string, flags?: Flags | null): DirectoryEntrySync {
    return entryFrom(this, operations.getEntry(entries.of(this), "directory", path, flags));
  }

  /**
   * Deletes the directory and all below it.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @throws {FileError} InvalidModificationError for a root.
   * @throws {FileError} NoModificationAllowedError if a file at or below it is locked.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryentrysync-interface
   */
  removeRecursively(): void {
    performSync(operations.remove(entries.of(this), true));
  }
}

/** The synchronous twin of {@link FileEntry}. */
export class FileEntrySync extends EntrySync<true> {
  /**
   * Makes a writer, positioned at the start.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-fileentrysync-interface
   */
  createWriter(): FileWriterSync {
    return createFileWriterSync(entries.of(this), performSync(operations.getLength(entries.of(this))));
  }

  /**
   * A snapshot of the content.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @throws {FileError} NotReadableError if its content is damaged.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-fileentrysync-interface
   */
  file(): File {
    return performSync(operations.getFile(entries.of(this)));
  }
}

/** The synchronous twin of {@link DirectoryReader}. */
export class DirectoryReaderSync {
  readonly #directory: DirectoryEntrySync = readers.claim();
  readonly #listing = new operations.Listing(entries.of(this.#directory));

  private constructor() {}

  /**
   * All the entries the first time, as in Chromium, and an empty array after that.
   *
   * @throws {FileError} NotFoundError if the directory no longer exists.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryreadersync-interface
   */
  readEntries(): (FileEntrySync | DirectoryEntrySync)[] {
    const places = performSync(this.#listing.next(Number.MAX_SAFE_INTEGER));
    return places.map((place) =>
      createEntrySync<FileEntrySync | DirectoryEntrySync>(this.#directory.filesystem, place)
    );
  }
}

defineInterface(EntrySync, "EntrySync", { methods: { moveTo: 1, copyTo: 1 }, lengths: { moveTo: 2, copyTo: 2 } });
defineInterface(FileSystemSync, "DOMFileSystemSync");
defineInterface(DirectoryEntrySync, "DirectoryEntrySync", {
  methods: { getFile: 1, getDirectory: 1 },
  lengths: { getFile: 2, getDirectory: 2 },
});
defineInterface(FileEntrySync, "FileEntrySync");
defineInterface(DirectoryReaderSync, "DirectoryReaderSync");
