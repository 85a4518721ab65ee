// The asynchronous classes of the Entries API.
import * as operations from "./operations.ts";
import type { Files } from "../../files/mod.ts";
import { defineInterface, Internals } from "../../web/mod.ts";
import { type Call, type Callbacks, deliver, perform } from "./calls.ts";
import { entries, EntryBase, filesystemName } from "./entry_base.ts";
import { FileError } from "./file_error.ts";
import { createFileWriter, type FileWriter } from "./file_writer.ts";
import type { EntryPlace, Flags, Metadata } from "./operations.ts";

/** As many as Chromium returns from one `readEntries()`. */
const BATCH = 100;

const filesystems = new Internals<Files>("a FileSystem");
const readers = new Internals<DirectoryEntry>("a DirectoryReader");

/** The file system object for a bucket's files. */
export function createFileSystem(files: Files): FileSystem {
  return filesystems.create(FileSystem, files);
}

/** The entry object for a place. */
export function createEntry<T extends Entry>(filesystem: object, place: EntryPlace): T {
  return entries.create<Entry>(place.kind === "file" ? FileEntry : DirectoryEntry, { ...place, filesystem }) as T;
}

/** Makes a call whose result is an entry in the same file system as `relative`. */
function entryFrom<T extends Entry>(
  relative: Entry,
  call: Call<EntryPlace>,
  callbacks: unknown[],
): Promise<T> | undefined {
  return deliver(callbacks, async () => createEntry<T>(relative.filesystem, await perform(call)));
}

/** A temporary or persistent file system. */
export class FileSystem {
  readonly #name: string;
  readonly #root: DirectoryEntry;

  private constructor() {
    const files = filesystems.claim();
    this.#name = filesystemName(files);
    this.#root = createEntry(this, { files, path: [], kind: "directory" });
  }

  /** A name that is unique among the origin's file systems. */
  get name(): string {
    return this.#name;
  }

  /** The top directory. */
  get root(): DirectoryEntry {
    return this.#root;
  }
}

/** A file or a directory. Each method takes callbacks, or without them returns a promise. */
export abstract class Entry<IsFile extends boolean = boolean> extends EntryBase<IsFile> {
  /** The file system that the entry is in. */
  get filesystem(): FileSystem {
    return entries.of(this).filesystem as FileSystem;
  }

  /**
   * Looks up the size and the modification time.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entry-interface
   */
  getMetadata(): Promise<Metadata>;
  /** The same, with callbacks. */
  getMetadata(...callbacks: Callbacks<Metadata>): void;
  getMetadata(...callbacks: unknown[]): Promise<Metadata> | void {
    return deliver(callbacks, () => perform(operations.getMetadata(entries.of(this))));
  }

  /**
   * Moves or renames the entry, replacing a file or an empty directory. This object keeps naming the old path.
   *
   * @throws {FileError} InvalidModificationError if the target is the source or inside it, is of the other kind, or is
   * a directory that is not empty.
   * @throws {FileError} NotFoundError if the source or the new parent no longer exists.
   * @throws {FileError} EncodingError if the name rule there refuses a name.
   * @throws {FileError} NoModificationAllowedError if a file that would be moved or replaced is locked.
   * @throws {FileError} SecurityError if the new parent is another origin's.
   * @throws {FileError} QuotaExceededError if the quota or the disk has no room.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entry-interface
   */
  moveTo(parent: DirectoryEntry, newName?: string | null): Promise<this>;
  /** The same, with callbacks. */
  moveTo(parent: DirectoryEntry, newName: string | null | undefined, ...callbacks: Callbacks<this>): void;
  moveTo(parent: DirectoryEntry, newName?: string | null, ...callbacks: unknown[]): Promise<this> | void {
    return entryFrom(
      parent,
      operations.transfer("move", entries.of(this), entries.of(parent, "The parent"), newName),
      callbacks,
    );
  }

  /**
   * Copies the entry and all below it, all or nothing. The copy shares storage until either side is written.
   *
   * @throws {FileError} InvalidModificationError if the target is the source or inside it, is of the other kind, or is
   * a directory that is not empty.
   * @throws {FileError} NotFoundError if the source or the new parent no longer exists.
   * @throws {FileError} EncodingError if the name rule there refuses a name.
   * @throws {FileError} NoModificationAllowedError if a file that would be replaced is locked.
   * @throws {FileError} SecurityError if the new parent is another origin's.
   * @throws {FileError} QuotaExceededError if the quota or the disk has no room.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entry-interface
   */
  copyTo(parent: DirectoryEntry, newName?: string | null): Promise<this>;
  /** The same, with callbacks. */
  copyTo(parent: DirectoryEntry, newName: string | null | undefined, ...callbacks: Callbacks<this>): void;
  copyTo(parent: DirectoryEntry, newName?: string | null, ...callbacks: unknown[]): Promise<this> | void {
    return entryFrom(
      parent,
      operations.transfer("copy", entries.of(this), entries.of(parent, "The parent"), newName),
      callbacks,
    );
  }

  /**
   * Deletes a file or an empty directory.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @throws {FileError} InvalidModificationError for a root, or a directory that is not empty.
   * @throws {FileError} NoModificationAllowedError if the file is locked.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entry-interface
   */
  remove(): Promise<void>;
  /** The same, with callbacks. */
  remove(...callbacks: Callbacks<void>): void;
  remove(...callbacks: unknown[]): Promise<void> | void {
    return deliver(callbacks, () => perform(operations.remove(entries.of(this), false)));
  }

  /**
   * Looks up the directory above; the root's is the root.
   *
   * @throws {FileError} NotFoundError if that directory no longer exists.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entry-interface
   */
  getParent(): Promise<DirectoryEntry>;
  /** The same, with callbacks. */
  getParent(...callbacks: Callbacks<DirectoryEntry>): void;
  getParent(...callbacks: unknown[]): Promise<DirectoryEntry> | void {
    return entryFrom(this, operations.getParent(entries.of(this)), callbacks);
  }
}

/** A directory. */
export class DirectoryEntry extends Entry<false> {
  /**
   * Starts a listing.
   *
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryentry-interface
   */
  createReader(): DirectoryReader {
    return readers.create(DirectoryReader, this);
  }

  /**
   * Looks up or creates a file, by a relative or an absolute path.
   *
   * @throws {FileError} NotFoundError if it is missing and `create` is not set, or a directory above it is missing.
   * @throws {FileError} TypeMismatchError if it is a directory.
   * @throws {FileError} InvalidModificationError, with the code `PATH_EXISTS_ERR`, if it exists and `exclusive` is set.
   * @throws {FileError} EncodingError if the name rule refuses its name.
   * @throws {FileError} QuotaExceededError if the quota or the directory is full.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryentry-interface
   */
  getFile(path: string, flags?: Flags | null): Promise<FileEntry>;
  /** The same, with callbacks. */
  getFile(path: string, flags: Flags | null | undefined, ...callbacks: Callbacks<FileEntry>): void;
  getFile(path: string, flags?: Flags | null, ...callbacks: unknown[]): Promise<FileEntry> | void {
    return entryFrom(this, operations.getEntry(entries.of(this), "file", path, flags), callbacks);
  }

  /**
   * Looks up or creates a directory, by a relative or an absolute path. Its parent must exist.
   *
   * @throws {FileError} NotFoundError if it is missing and `create` is not set, or a directory above it is missing.
   * @throws {FileError} TypeMismatchError if it is a file.
   * @throws {FileError} InvalidModificationError, with the code `PATH_EXISTS_ERR`, if it exists and `exclusive` is set.
   * @throws {FileError} EncodingError if the name rule refuses its name.
   * @throws {FileError} QuotaExceededError if the quota or the directory is full.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryentry-interface
   */
  getDirectory(path: string, flags?: Flags | null): Promise<DirectoryEntry>;
  /** The same, with callbacks. */
  getDirectory(path: string, flags: Flags | null | undefined, ...callbacks: Callbacks<DirectoryEntry>): void;
  getDirectory(path: string, flags?: Flags | null, ...callbacks: unknown[]): Promise<DirectoryEntry> | void {
    return entryFrom(this, operations.getEntry(entries.of(this), "directory", path, flags), callbacks);
  }

  /**
   * Deletes the directory and all below it, all or nothing.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @throws {FileError} InvalidModificationError for a root.
   * @throws {FileError} NoModificationAllowedError if a file at or below it is locked.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryentry-interface
   */
  removeRecursively(): Promise<void>;
  /** The same, with callbacks. */
  removeRecursively(...callbacks: Callbacks<void>): void;
  removeRecursively(...callbacks: unknown[]): Promise<void> | void {
    return deliver(callbacks, () => perform(operations.remove(entries.of(this), true)));
  }
}

/** A file. */
export class FileEntry extends Entry<true> {
  /**
   * Makes a writer, positioned at the start.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-fileentry-interface
   */
  createWriter(): Promise<FileWriter>;
  /** The same, with callbacks. */
  createWriter(...callbacks: Callbacks<FileWriter>): void;
  createWriter(...callbacks: unknown[]): Promise<FileWriter> | void {
    const place = entries.of(this);
    return deliver(callbacks, async () => createFileWriter(place, await perform(operations.getLength(place))));
  }

  /**
   * Takes a snapshot of the content.
   *
   * @throws {FileError} NotFoundError if the entry no longer exists.
   * @throws {FileError} NotReadableError if its content is damaged.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-fileentry-interface
   */
  file(): Promise<File>;
  /** The same, with callbacks. */
  file(...callbacks: Callbacks<File>): void;
  file(...callbacks: unknown[]): Promise<File> | void {
    return deliver(callbacks, () => perform(operations.getFile(entries.of(this))));
  }
}

/** Lists a directory in batches. An entry that exists throughout is listed once, whatever else changes. */
export class DirectoryReader {
  readonly #directory: DirectoryEntry = readers.claim();
  readonly #listing = new operations.Listing(entries.of(this.#directory));
  #busy = false;

  private constructor() {}

  /**
   * Reads up to 100 more entries. An empty array is the end.
   *
   * @throws {FileError} NotFoundError if the directory no longer exists.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-directoryreader-interface
   */
  readEntries(): Promise<(FileEntry | DirectoryEntry)[]>;
  /** The same, with callbacks. */
  readEntries(...callbacks: Callbacks<(FileEntry | DirectoryEntry)[]>): void;
  readEntries(...callbacks: unknown[]): Promise<(FileEntry | DirectoryEntry)[]> | void {
    return deliver(callbacks, async () => {
      if (this.#busy) throw new FileError(FileError.INVALID_STATE_ERR, "The last readEntries() has not finished");
      this.#busy = true;
      const places = await perform(this.#listing.next(BATCH)).finally(() => this.#busy = false);
      return places.map((place) => createEntry<FileEntry | DirectoryEntry>(this.#directory.filesystem, place));
    });
  }
}

// In a browser the first callback is required. Here, leaving it out asks for a promise.
defineInterface(Entry, "Entry", { methods: { moveTo: 1, copyTo: 1 }, lengths: { getMetadata: 1, remove: 1 } });
defineInterface(FileSystem, "DOMFileSystem");
defineInterface(DirectoryEntry, "DirectoryEntry", {
  methods: { getFile: 1, getDirectory: 1 },
  lengths: { removeRecursively: 1 },
});
defineInterface(FileEntry, "FileEntry", { lengths: { createWriter: 1, file: 1 } });
defineInterface(DirectoryReader, "DirectoryReader", { lengths: { readEntries: 1 } });
