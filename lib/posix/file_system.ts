// POSIX's operations on the nodes of a store. It knows nothing of any kernel or protocol.
import {
  bucketOf,
  isWriting,
  type ReadTransaction,
  recordUse,
  type Shelf,
  type Volume,
  type WriteTransaction,
} from "../buckets/mod.ts";
import {
  checkNameLength,
  copyData,
  createEntryIn,
  Files,
  isWithin,
  kindOf,
  moveEntry,
  type OpenFile,
  pathOf,
  type Place,
  readData,
  removeEntry,
  resizeData,
  rewriteData,
  rootForWriting,
  setTime,
  stepsOf,
  storedSpelling,
  type Time,
  writeData,
  wrongType,
} from "../files/mod.ts";
import { type Inode, isDirectory, type StorageKey } from "../store/mod.ts";
import { Descriptors } from "./descriptors.ts";
import type { Listed } from "./directory_cache.ts";
import { Refusal } from "./errno.ts";
import { entryVnode, inodeOf, Layout, type Stat, type Vnode } from "./layout.ts";
import { fixedLayout, makeUpperFolder, removeUpperFolder } from "./upper_folders.ts";

type Transactions = { read: ReadTransaction; write: WriteTransaction };
type Mode = keyof Transactions;

/** How a file is opened. */
export interface OpenFlags {
  write: boolean;
  truncate: boolean;
  exclusive: boolean;
}

/** A file that has been opened. Its version rises with every change of its content. */
export interface Descriptor {
  handle: number;
  version: number;
}

/** The options of a file system. */
export interface PosixOptions {
  /** Shows only this origin, with its roots at the top. */
  only?: StorageKey;
  /** Sees the nodes that an operation has reached by a path, before it acts on them, and may refuse. */
  onReached?(nodes: Vnode[]): void;
}

const DOTS: readonly Listed[] = [{ name: "." }, { name: ".." }];

/** @throws {Refusal} ENOENT, or a fault if no entry could have that name. */
function refuseMissing(name: string): never {
  if (name.isWellFormed()) checkNameLength("", name);
  throw new Refusal("ENOENT");
}

function fileOf(vnode: Vnode): Inode {
  if (vnode.kind !== "entry" || isDirectory(vnode.inode)) throw new Refusal("EISDIR");
  return vnode.inode;
}

/** The stored directory behind a node that is about to change. */
function storedInode(tx: WriteTransaction, vnode: Vnode, name: string): Inode {
  if (vnode.kind !== "entry") throw fixedLayout(name);
  return vnode.rootOf ? rootForWriting(tx, vnode.rootOf) : vnode.inode;
}

/** Each method is atomic. They throw what `refusalFor` turns into an errno. */
export class PosixFileSystem {
  readonly #volume: Volume;
  readonly #layout: Layout;
  readonly #descriptors: Descriptors;
  readonly #onReached: PosixOptions["onReached"];
  readonly #listings = new Map<number, { node: number; names: readonly Listed[] }>();
  #lastListing = 0;

  constructor(volume: Volume, { only, onReached }: PosixOptions = {}) {
    this.#volume = volume;
    this.#layout = new Layout(volume, only);
    this.#descriptors = new Descriptors(volume);
    this.#onReached = onReached;
  }

  /** Housekeeping, to be called now and then between operations. */
  tick(): void {
    this.#descriptors.finishClosing();
    this.#descriptors.tick();
    this.#volume.settle();
  }

  #transact<M extends Mode, T>(mode: M, body: (tx: Transactions[M]) => T): T {
    const run = (tx: ReadTransaction) => body(tx as Transactions[M]);
    return mode === "read" ? this.#volume.read(run) : this.#volume.write(run);
  }

  /** A transaction on nodes that the caller has reached by a path. */
  #byPath<M extends Mode, T>(mode: M, nodes: number[], body: (tx: Transactions[M], ...vnodes: Vnode[]) => T): T {
    return this.#transact(mode, (tx) => {
      const vnodes = nodes.map((node) => this.#layout.find(tx, node));
      this.#onReached?.(vnodes);
      return body(tx, ...vnodes);
    });
  }

  /** A transaction on a node that the caller may instead have reached by a descriptor. */
  #byNode<M extends Mode, T>(mode: M, node: number, body: (tx: Transactions[M], vnode: Vnode) => T): T {
    if (!this.isOpen(node)) return this.#byPath(mode, [node], body);
    return this.#transact(mode, (tx) => body(tx, this.#layout.find(tx, node)));
  }

  #child(tx: ReadTransaction, parent: Vnode, name: string): Vnode {
    return this.#layout.child(tx, parent, name) ?? refuseMissing(name);
  }

  #writer(node: number): OpenFile | undefined {
    return this.#descriptors.writer(inodeOf(node));
  }

  /** Whether a descriptor or a listing of the node is open. */
  isOpen(node: number): boolean {
    return this.#descriptors.isOpen(inodeOf(node) ?? 0) ||
      [...this.#listings.values()].some((open) => open.node === node);
  }

  /** Whether a node is, or lies below, an inode that passes a test. */
  isBelow(node: number, test: (inode: number) => boolean): boolean {
    const inode = inodeOf(node);
    return inode !== undefined && this.#volume.read((tx) => isWithin(tx, inode, test));
  }

  /** `precondition` runs first, in the same transaction, and may refuse. */
  lookup(parent: number, name: string, precondition?: () => void): Stat {
    const found = this.#volume.read((tx) => {
      precondition?.();
      return this.#layout.childAmongMany(tx, this.#layout.find(tx, parent), name);
    }) ?? refuseMissing(name);
    if (!this.#writer(found.node)?.dirty) return this.#layout.stat(found);
    this.flush(found.node);
    return this.lookup(parent, name);
  }

  /** Like `lookup`, but undefined for a missing name. */
  peek(parent: number, name: string): Stat | undefined {
    const find = (tx: ReadTransaction) => this.#layout.child(tx, this.#layout.find(tx, parent), name);
    const child = this.#volume.read(find);
    if (!child && name.isWellFormed()) checkNameLength("", name);
    return child && this.#layout.stat(child);
  }

  /** The name of the entry that is `name` but for the composition of its accents, if there is one. */
  storedSpelling(parent: number, name: string): string | undefined {
    return this.#volume.read((tx) => {
      const directory = this.#layout.find(tx, parent);
      return directory.kind === "entry" ? storedSpelling(tx, directory.inode, name) : undefined;
    });
  }

  /** Where a node is in its file system, for work that takes more than one transaction. Undefined above the roots. */
  placeOf(node: number): Place | undefined {
    return this.#byPath("read", [node], (tx, vnode) => {
      if (vnode.kind !== "entry") return undefined;
      const path = vnode.rootOf ? "" : pathOf(tx, vnode.inode);
      if (path === undefined) throw new Refusal("ESTALE");
      return { files: new Files(this.#layout.bucketAt(tx, vnode)), path: stepsOf(path) };
    });
  }

  /** The same for a name in a directory, whether or not it is taken. */
  placeIn(parent: number, name: string): Place {
    const folder = this.placeOf(parent);
    if (!folder) throw fixedLayout(name);
    return { files: folder.files, path: [...folder.path, name] };
  }

  /** The origin whose folder a node is. */
  shelfOf(node: number): Shelf | undefined {
    return this.#byPath("read", [node], (_, vnode) => vnode.kind === "origin" ? vnode.shelf : undefined);
  }

  /** Runs several operations as one transaction, which sees all that has been written through descriptors. */
  together<T>(mode: "read" | "write", body: () => T): T {
    if (!this.#volume.inTransaction) this.#descriptors.flushAll();
    return this.#volume[mode](body);
  }

  /** Writes to a file without opening it. With `replace`, the bytes are its whole content. */
  writeOnce(node: number, at: number, bytes: Uint8Array, replace: boolean): void {
    this.#volume.admitData();
    this.#byPath("write", [node], (tx, vnode) => {
      const file = fileOf(vnode);
      if (replace) rewriteData(tx, file, [[0, bytes]]);
      else writeData(tx, file, [[at, bytes]]);
    });
  }

  /** Gives a file the content of another, sharing its chunks. */
  copy(source: number, target: number): void {
    this.#volume.admitData();
    this.#byPath("write", [source, target], (tx, from, to) => {
      copyData(tx, fileOf(from), fileOf(to));
    });
  }

  getattr(node: number): Stat {
    this.flush(node);
    return this.#byNode("read", node, (_, vnode) => this.#layout.stat(vnode));
  }

  setattr(node: number, { size, time }: { size?: number; time?: Time }): Stat {
    if (size === undefined && !time) return this.getattr(node);
    const writer = this.#writer(node);
    if (size !== undefined && !writer) this.#volume.admitData();
    if (size !== undefined) writer?.truncate(size);
    if (writer?.hasLongFlush) writer.flush();
    return this.#byNode("write", node, (tx, vnode) => {
      // Buffered bytes go first, or saving them would change the time again.
      writer?.flush();
      if (size !== undefined && !writer) resizeData(tx, fileOf(vnode), size);
      if (time && vnode.kind === "entry") setTime(tx, storedInode(tx, vnode, ""), time);
      return this.#layout.stat(this.#layout.find(tx, node));
    });
  }

  /** Makes a directory, or an empty file. */
  make(parent: number, name: string, directory: boolean): Stat {
    return this.#byPath("write", [parent], (tx, vnode) => {
      if (vnode.kind === "entry" || !directory) {
        return this.#layout.stat(entryVnode(createEntryIn(tx, storedInode(tx, vnode, name), name, directory)));
      }
      if (this.#layout.child(tx, vnode, name)) throw new Refusal("EEXIST");
      makeUpperFolder(tx, vnode, name);
      return this.#layout.stat(this.#child(tx, vnode, name));
    });
  }

  /** Makes a file, which must be new, and opens it for writing. */
  create(parent: number, name: string): Stat & Descriptor {
    const { file, writer } = this.#byPath("write", [parent], (tx, vnode) => {
      this.#descriptors.unlockClosing(tx);
      const file = createEntryIn(tx, storedInode(tx, vnode, name), name, false);
      return { file, writer: this.#descriptors.lock(tx, file) };
    });
    return {
      ...this.#layout.stat(entryVnode(file)),
      handle: this.#descriptors.add(file, writer),
      version: file.version,
    };
  }

  /** Removes a file or a directory, which must be empty unless `recursive` is set. Returns what it was. */
  remove(parent: number, name: string, directory: boolean, recursive = false): Stat {
    return this.#byPath("write", [parent], (tx, vnode) => {
      const target = this.#child(tx, vnode, name);
      if (vnode.kind !== "entry" || target.kind !== "entry") removeUpperFolder(tx, vnode, target, name);
      else if (isDirectory(target.inode) !== directory) throw wrongType(target.inode, name);
      else this.#removeEntry(tx, target.inode, recursive);
      return this.#layout.stat(target);
    });
  }

  #removeEntry(tx: WriteTransaction, inode: Inode, recursive: boolean): void {
    // Open files outlive their names, and so leave the tree before the collector gets it.
    const open = recursive && isDirectory(inode) ? this.#descriptors.openBelow(tx, inode.id) : [];
    for (const id of open) removeEntry(tx, tx.inodes.get(id)!, false, this.#descriptors.isOpen);
    removeEntry(tx, tx.inodes.get(inode.id)!, recursive, this.#descriptors.isOpen);
  }

  /** Returns what was moved, and what it replaced. */
  rename(parent: number, name: string, newParent: number, newName: string, replace: boolean): [Stat, Stat?] {
    return this.#byPath("write", [parent, newParent], (tx, from, to) => {
      const source = this.#child(tx, from, name);
      const target = this.#layout.child(tx, to, newName);
      if (from.kind !== "entry" || source.kind !== "entry") throw fixedLayout(name);
      const directory = storedInode(tx, to, newName);
      if (target?.kind === "entry" && target.node !== source.node) {
        if (!replace) throw new Refusal("EEXIST");
        if (kindOf(target.inode) !== kindOf(source.inode)) throw wrongType(target.inode, newName);
      }
      // An open file's lock and reservation belong to its bottle. EXDEV has mv copy it instead.
      if (directory.bottle !== source.inode.bottle && this.#descriptors.writesBelow(tx, source.inode.id)) {
        throw new Refusal("EXDEV");
      }
      moveEntry(tx, source.inode, directory, newName, this.#descriptors.isOpen);
      return [this.#layout.stat(source), target && this.#layout.stat(target)];
    });
  }

  open(node: number, flags: OpenFlags): Descriptor {
    this.flush(node);
    const { file, writer } = this.#byPath(flags.write || flags.truncate ? "write" : "read", [node], (tx, vnode) => {
      const file = fileOf(vnode);
      recordUse(tx, bucketOf(tx, file.bottle));
      if (!isWriting(tx)) return { file, writer: undefined };
      if (flags.truncate && file.size > 0) this.#volume.admitData();
      const writer = flags.write ? this.#descriptors.lock(tx, file) : undefined;
      return { file: flags.truncate ? resizeData(tx, file, 0) : file, writer };
    });
    if (!writer) this.#descriptors.pin(file.bottle);
    return { handle: this.#descriptors.add(file, writer), version: file.version };
  }

  /** Returns the number of bytes read. */
  read(node: number, at: number, into: Uint8Array): number {
    this.flush(node);
    return this.#volume.read((tx) => readData(tx, fileOf(this.#layout.find(tx, node)), at, into));
  }

  /** `at` is undefined for an append. */
  write(node: number, at: number | undefined, bytes: Uint8Array): void {
    const writer = this.#writer(node);
    if (!writer) throw new Refusal("EBADF");
    if (at === undefined) writer.append(bytes);
    else writer.write(at, bytes);
  }

  /** Makes the file at least this long. */
  allocate(node: number, size: number): void {
    if (size > this.getattr(node).size) this.setattr(node, { size });
  }

  flush(node: number): void {
    const writer = this.#writer(node);
    if (writer?.dirty) writer.flush();
  }

  release(handle: number): void {
    this.#descriptors.release(handle);
  }

  /**
   * The same for a caller whom no one waits for. If that would take a commit, a `create` that comes next takes it along.
   * Before anything else but a `lookup`, and when nothing comes, the caller has to call `finishClosing`.
   */
  releaseSoon(handle: number): void {
    this.#descriptors.releaseSoon(handle);
  }

  /** Whether `releaseSoon` has left something to do. */
  get isClosing(): boolean {
    return this.#descriptors.isClosing;
  }

  finishClosing(): void {
    this.#descriptors.finishClosing();
  }

  opendir(node: number): number {
    this.#byPath("read", [node], () => {});
    this.#lastListing++;
    this.#listings.set(this.#lastListing, { node, names: [] });
    return this.#lastListing;
  }

  /**
   * Offers the entries from number `from` on, until `add` returns false. `next` is the number to resume from. Numbers
   * count in the names as they were at the start, so entries that come and go shift nothing.
   */
  readdir(handle: number, from: number, add: (name: string, stat: Stat, next: number) => boolean): void {
    const listing = this.#listings.get(handle);
    const layout = this.#layout;
    if (!listing) throw new Refusal("EBADF");
    if (from > 0 && from === listing.names.length) return;
    this.#descriptors.flushAll();
    this.#volume.read((tx) => {
      const directory = layout.find(tx, listing.node);
      if (from === 0 || listing.names.length === 0) listing.names = DOTS.concat(layout.list(tx, directory));
      for (let i = from; i < listing.names.length; i++) {
        const entry = i < DOTS.length ? directory : layout.listedChild(tx, directory, listing.names[i]);
        if (entry && !add(listing.names[i].name, layout.stat(entry), i + 1)) return;
      }
    });
  }

  releasedir(handle: number): void {
    this.#listings.delete(handle);
  }

  /** The quota that applies at a node, and how much of it is free. */
  statfs(node: number): { total: number; free: number } {
    const { quota, room } = this.#volume.read((tx) => this.#layout.estimate(tx, this.#layout.find(tx, node)));
    return { total: quota, free: Math.min(room, quota) };
  }
}
