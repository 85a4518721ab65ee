// A bucket's files, addressed by path. This is what the doors call.
import { Fault, type Job, type Pager } from "../base/mod.ts";
import { type Bucket, isSameKey, isWriting, type ReadTransaction, type Shelf, type Volume } from "../buckets/mod.ts";
import type { Inode, StorageKey } from "../store/mod.ts";
import { copyPath, movePath } from "./copying/copy.ts";
import { Draft, type DraftPlan } from "./data/draft.ts";
import { readData, writeData } from "./data/file_data.ts";
import { assertUnlocked } from "./file_locks.ts";
import { resizeFile } from "./data/long_content.ts";
import { type AccessMode, OpenFile } from "./data/open_file.ts";
import { flushBuffered, PagePool } from "./data/page_pool.ts";
import { type Path, pathOf, startsWith, stepsOf } from "./names/paths.ts";
import { type EntryKind, findEntry, findOrCreate, findRoot, kindOf, parentForWriting, peekEntry } from "./resolve.ts";
import { emptyRoot, listDirectory, removeEntry } from "./tree.ts";

/** A path in one file system of a store. */
export interface Place {
  readonly files: Files;
  readonly path: Path;
}

/** Whether two places are the same. */
export function isSamePlace(a: Place, b: Place): boolean {
  return a.files.is(b.files) && a.path.length === b.path.length && startsWith(a.path, b.path);
}

/** A file system of a shelf: "temporary", "persistent", "opfs" or "buckets/<name>". */
export function filesOf(shelf: Shelf, root: string): Files {
  return new Files(shelf.bucket(root));
}

/** Each plain method is atomic, and can be one step of a job. What may take longer is a job itself. */
export class Files {
  readonly bucket: Bucket;
  readonly volume: Volume;
  readonly key: StorageKey;
  /** The name of its bucket, which is the first part of its URLs' paths. */
  readonly root: string;

  constructor(bucket: Bucket) {
    this.bucket = bucket;
    this.volume = bucket.volume;
    this.key = bucket.key;
    this.root = bucket.name;
  }

  /** Whether both are the same file system. */
  is(other: Files): boolean {
    return this.bucket.is(other.bucket);
  }

  /** Makes the file system exist, unless the store is read-only. */
  ensure(): this {
    this.bucket.ensure();
    return this;
  }

  /** @throws {Fault} If nothing is at `path`, or something of another kind. */
  find(path: Path, kind?: EntryKind): Inode {
    return this.volume.read((tx) => findEntry(tx, this.bucket, path, kind));
  }

  /** Like `find`, but undefined for a missing entry. */
  peek(path: Path, kind?: EntryKind): Inode | undefined {
    return this.volume.read((tx) => peekEntry(tx, this.bucket, path, kind));
  }

  /** Like `find`, with a size and a time that include what this connection's open handles have buffered. */
  stat(path: Path, kind?: EntryKind): Inode {
    this.#flush(path);
    return this.find(path, kind);
  }

  #flush(path: Path): void {
    if (this.volume.service(PagePool).dirty.size === 0) return;
    const { id } = this.find(path);
    flushBuffered(this.volume, (file) => file.id === id);
  }

  /** Looks an entry up, or creates it. The path in the result is spelled as stored, which portable names allow to differ. */
  open(
    path: Path,
    kind: EntryKind | undefined,
    flags: { create?: boolean; exclusive?: boolean } = {},
  ): Place & { kind: EntryKind } {
    const { volume, bucket } = this;
    const opened = (tx: ReadTransaction, inode: Inode) => {
      const stored = pathOf(tx, inode);
      return { files: this, path: stored === undefined ? path : stepsOf(stored), kind: kindOf(inode) };
    };
    const mayFind = volume.readOnly && !flags.exclusive;
    if (!flags.create || path.length === 0 || (mayFind && this.peek(path, kind))) {
      return volume.read((tx) => opened(tx, findEntry(tx, bucket, path, kind)));
    }
    return volume.write((tx) => opened(tx, findOrCreate(tx, bucket, path, kind!, flags.exclusive)));
  }

  /** The entries of a directory. One that exists throughout is listed once, whatever else changes. */
  list(path: Path): Pager<Inode> {
    return listDirectory(this.volume, (tx) => findEntry(tx, this.bucket, path, "directory"));
  }

  /** Up to `length` bytes of a file. */
  read(path: Path, at: number, length: number): Uint8Array<ArrayBuffer> {
    this.#flush(path);
    return this.volume.read((tx) => {
      const file = findEntry(tx, this.bucket, path, "file");
      const bytes = new Uint8Array(Math.max(0, Math.min(length, file.size - at)));
      readData(tx, file, at, bytes);
      return bytes;
    });
  }

  /** A file as it is now, with its bytes unless there are more than `limit`. */
  snapshot(path: Path, limit: number): { file: Inode; bytes: Uint8Array<ArrayBuffer> | undefined } {
    this.#flush(path);
    return this.volume.read((tx) => {
      const file = findEntry(tx, this.bucket, path, "file");
      const bytes = file.size <= limit ? new Uint8Array(file.size) : undefined;
      if (bytes) readData(tx, file, 0, bytes);
      return { file, bytes };
    });
  }

  /** Lays up to `BATCH_BYTES` over a file, at an offset or at its end. Returns the offset after them. */
  write(path: Path, at: number | "end", bytes: Uint8Array): number {
    this.volume.admitData();
    return this.volume.write((tx) => {
      const file = findEntry(tx, this.bucket, path, "file");
      const offset = at === "end" ? file.size : at;
      writeData(tx, file, [[offset, bytes]]);
      return offset + bytes.length;
    });
  }

  /** Shortens a file, or lengthens it with zeros. */
  *truncate(path: Path, size: number): Job<void> {
    this.volume.admitData();
    yield* resizeFile(this.volume, (tx) => findEntry(tx, this.bucket, path, "file"), size);
  }

  /** Locks a file, and starts a change to it that no one sees until it is published. */
  draft(path: Path, plan: DraftPlan, precondition?: () => void): Job<Draft> {
    return Draft.open(this.bucket, path, plan, precondition);
  }

  /** Locks a file for reading and writing in place. */
  openInPlace(path: Path, mode: AccessMode): OpenFile {
    const { volume, bucket } = this;
    const open = (tx: ReadTransaction) => {
      if (isWriting(tx)) parentForWriting(tx, bucket, path);
      return new OpenFile(volume, tx, findEntry(tx, bucket, path, "file"), mode);
    };
    return volume.readOnly && mode === "read-only" ? volume.read(open) : volume.write(open);
  }

  /** @throws {Fault} If there is an entry at `path`, and a lock keeps it from being moved or removed. */
  assertUnlocked(path: Path): void {
    this.volume.write((tx) => {
      const inode = peekEntry(tx, this.bucket, path);
      if (inode) assertUnlocked(tx, inode);
    });
  }

  remove(path: Path, recursive: boolean): void {
    this.volume.write((tx) => removeEntry(tx, findEntry(tx, this.bucket, path), recursive));
  }

  /** Removes all that is in the root. */
  empty(): void {
    this.volume.write((tx) => emptyRoot(tx, findRoot(tx, this.bucket)));
  }

  /** @throws {Fault} Unless entries may be moved or copied from here to `other` by a program of this origin. */
  assertSameShelf(other: Files): void {
    if (!isSameKey(this.key, other.key)) {
      throw new Fault("security", `The destination belongs to another origin or partition (${other.key.origin})`);
    }
    if (this.volume !== other.volume) throw new Fault("invalid-move", "The destination belongs to another store");
  }

  /** Moves an entry, replacing a file or an empty directory in its way. */
  move(path: Path, to: Place): Job<void> {
    return movePath(this.bucket, path, to.files.bucket, to.path);
  }

  /** Copies an entry likewise. With `merge`, a directory joins one that is there. */
  *copy(path: Path, to: Place, merge = false): Job<void> {
    this.volume.admitData();
    yield* copyPath(this.bucket, path, to.files.bucket, to.path, merge);
  }
}
