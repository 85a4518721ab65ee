import type { SandboxRecord, StorageKey } from "../store/catalog.ts";
import { Fault, isFault, quote } from "../store/fault.ts";
import { type Inode, isDirectory } from "../store/inodes.ts";
import { sleep } from "../store/platform.ts";
import { BUCKET_PREFIX, ensureSandbox, goneFault, isExpired, useSandbox } from "./lifetime.ts";
import { assertUnlocked, LockedFault } from "./locks.ts";
import { move } from "./move.ts";
import { formatPath, notFound, type Path, pathOf, startsWith, wrongType } from "./paths.ts";
import { create, lookUp, remove } from "./tree.ts";
import type { Volume } from "./volume.ts";

/** The type of entry that a caller expects. */
export type Kind = "file" | "directory";

/** Stands for the root of a file system that has yet to be written to. */
export const EMPTY_ROOT: Inode = Object.freeze(
  { id: -1, parent: 0, key: "", name: "", sandbox: -1, content: 0, size: 0, version: 0, mtime: 0, nanos: 0, ctime: 0 },
);

/** The kernel tells the mount of a `close()` only after it has returned, so that lock gets this long to go. */
const CLOSING_GRACE_MS = 100;

/** One of an origin's file systems, addressed by path. Each method is one transaction, or joins the caller's. */
export class Sandbox {
  readonly volume: Volume;
  readonly key: StorageKey;
  /** "temporary", "persistent", "opfs" or "buckets/<name>". */
  readonly root: string;
  /** Ties this object to one bucket, so that it does not reach a later bucket of the same name. */
  readonly #boundId: number | undefined;

  constructor(volume: Volume, key: StorageKey, root: string, boundId?: number) {
    this.volume = volume;
    this.key = key;
    this.root = root;
    this.#boundId = boundId;
  }

  /** Whether both are the same file system. */
  is(other: Sandbox): boolean {
    return (this.volume === other.volume || (!!this.volume.path && this.volume.path === other.volume.path)) &&
      this.key.origin === other.key.origin && this.key.partition === other.key.partition &&
      this.root === other.root && this.#boundId === other.#boundId;
  }

  /** The stored row, unless there is none yet, or none any more. */
  record(): SandboxRecord | undefined {
    const { volume } = this;
    return volume.read(() => {
      const origin = volume.catalog.origin(this.key);
      const record = origin && volume.catalog.sandbox(origin.id, this.root);
      return record && (this.#boundId ?? record.id) === record.id && !isExpired(volume, record) ? record : undefined;
    });
  }

  /** Makes the file system exist, which fixes its name rule. A read-only store shows a missing one as empty. */
  ensure(): this {
    if (!this.record() && !this.volume.db.readOnly) {
      this.volume.write(() => ensureSandbox(this.volume, this.key, this.root));
    }
    return this;
  }

  #top(forWriting: boolean): Inode {
    let record = this.record();
    if (!record && this.root.startsWith(BUCKET_PREFIX)) {
      throw forWriting ? goneFault(quote(this.root)) : notFound(this.root);
    }
    if (!record && !forWriting) return EMPTY_ROOT;
    record ??= ensureSandbox(this.volume, this.key, this.root);
    const top = this.volume.inodes.get(useSandbox(this.volume, record.id).id);
    if (!top) {
      throw new Fault("damaged", `The store is damaged: the root of ${this.root} is missing. Run originfs check.`);
    }
    return top;
  }

  #walk(path: Path, length: number, forWriting: boolean): Inode {
    let inode: Inode | undefined = this.#top(forWriting);
    for (let i = 0; i < length; i++) {
      inode = lookUp(this.volume, inode, path[i]);
      if (!inode) throw notFound(formatPath(path.slice(0, i + 1)));
    }
    return inode;
  }

  /** @throws {Fault} If nothing is at `path`, or something of another kind. */
  find(path: Path, kind?: Kind): Inode {
    const inode = this.volume.read(() => this.#walk(path, path.length, false));
    if (kind && isDirectory(inode) !== (kind === "directory")) throw wrongType(inode, formatPath(path));
    return inode;
  }

  /** Like `find`, but undefined for a missing entry. */
  peek(path: Path, kind?: Kind): Inode | undefined {
    try {
      return this.find(path, kind);
    } catch (error) {
      if (!isFault(error, "not-found")) throw error;
    }
  }

  /** Like `find`, outside a transaction, with what this connection's open handles have written but not flushed. */
  stat(path: Path, kind?: Kind): Inode {
    const inode = this.find(path, kind);
    return this.volume.flush(inode.id) ? this.find(path, kind) : inode;
  }

  /** The path of an entry just found at `path`, in the stored spelling, which under portable names may differ. */
  spell(inode: Inode, path: Path): Path {
    return pathOf(this.volume, inode)?.split("/").slice(1) ?? path;
  }

  /** @throws {Fault} Unless entries may be moved or copied from here to `other` by a program of this origin. */
  assertSameShelf(other: Sandbox): void {
    if (this.key.origin !== other.key.origin || this.key.partition !== other.key.partition) {
      throw new Fault("security", `The destination belongs to another origin or partition (${other.key.origin})`);
    }
    if (this.volume !== other.volume) throw new Fault("invalid-move", "The destination belongs to another store");
  }

  /** The directory that holds, or will hold, `path`. Inside a write transaction. */
  parentForWriting(path: Path): Inode {
    const parent = this.#walk(path, path.length - 1, true);
    if (!isDirectory(parent)) throw wrongType(parent, formatPath(path.slice(0, -1)));
    return parent;
  }

  /** Looks an entry up, or creates it. */
  open(path: Path, kind: Kind, flags: { create?: boolean; exclusive?: boolean }): Inode {
    const { volume } = this;
    if (!flags.create || path.length === 0) return this.find(path, kind);
    const findOrCreate = () => {
      const parent = this.parentForWriting(path);
      const name = path.at(-1)!;
      const found = lookUp(volume, parent, name);
      // A directory is in the way of an exclusive file as the wrong type, and anything else as an existing entry.
      if (found && (!flags.exclusive || (kind === "file" && isDirectory(found)))) return this.find(path, kind);
      if (found) throw new Fault("exists", `${quote(formatPath(path))} already exists`);
      return create(volume, parent, name, kind === "directory");
    };
    return (volume.db.readOnly && !flags.exclusive && this.peek(path, kind)) || volume.write(findOrCreate);
  }

  /** Creates a directory and any that are missing above it. */
  makeDirectories(path: Path): Inode {
    return this.volume.write(() => {
      let inode = this.#top(true);
      for (const [i, name] of path.entries()) {
        inode = lookUp(this.volume, inode, name) ?? create(this.volume, inode, name, true);
        if (!isDirectory(inode)) throw wrongType(inode, formatPath(path.slice(0, i + 1)));
      }
      return inode;
    });
  }

  /** Up to `limit` entries of a directory, resuming after the `key` of the last one seen. */
  list(path: Path, afterKey: string, limit: number): Inode[] {
    return this.volume.read(() => this.volume.inodes.children(this.find(path, "directory").id, afterKey, limit));
  }

  /** All the entries of a directory, fetched a page at a time. */
  *entries(path: Path): Generator<Inode, void> {
    for (let page = this.list(path, "", 256); page.length > 0; page = this.list(path, page.at(-1)!.key, 256)) {
      yield* page;
      if (page.length < 256) return;
    }
  }

  /** A write transaction that takes a lock, or that a lock may stand in the way of. */
  locking<T>(body: () => T): T {
    for (const deadline = performance.now() + CLOSING_GRACE_MS;; sleep(2)) {
      try {
        return this.volume.write(body);
      } catch (error) {
        const mayBeClosing = error instanceof LockedFault && error.mode === "shared" && !this.volume.db.mode;
        if (!mayBeClosing || performance.now() > deadline) throw error;
      }
    }
  }

  remove(path: Path, recursive: boolean): void {
    this.locking(() => remove(this.volume, this.find(path), recursive));
  }

  /** Removes all that is in the root. */
  empty(): void {
    const { volume } = this;
    this.locking(() => {
      const top = this.find([]);
      assertUnlocked(volume, top);
      for (const entry of volume.inodes.children(top.id, "", top.size)) remove(volume, entry, true);
    });
  }

  /** Moves an entry to a path in this or another sandbox of the same store. */
  move(path: Path, to: Sandbox, targetPath: Path): Inode {
    return this.locking(() => move(this.volume, this.find(path), to.parentForWriting(targetPath), targetPath.at(-1)!));
  }
}

/** Whether two paths, each in its sandbox, name the same place. */
export function isSamePlace(a: { sandbox: Sandbox; path: Path }, b: { sandbox: Sandbox; path: Path }): boolean {
  return a.sandbox.is(b.sandbox) && a.path.length === b.path.length && startsWith(a.path, b.path);
}
