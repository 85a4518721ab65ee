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
  checkTarget,
  copyData,
  Files,
  isLinkMode,
  isWithin,
  modeWith,
  type OpenFile,
  pathOf,
  type Place,
  readData,
  resizeData,
  rewriteData,
  setAttributes,
  setTime,
  stepsOf,
  storedSpelling,
  writeData,
  type Writer,
} from "../files/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import { Descriptors } from "./descriptors.ts";
import { Refusal } from "./errno.ts";
import { entryVnode, inodeOf, Layout, type Stat, type Vnode } from "./layout.ts";
import { type AddEntry, Listings } from "./listings.ts";
import { checkMissingName, Namespace, refuseMissing, storedInode } from "./namespace.ts";
import type { AttributeChange, Descriptor, OpenFlags, PosixOptions } from "./types.ts";
import { fixedLayout } from "./upper_folders.ts";

type Transactions = { read: ReadTransaction; write: WriteTransaction };
type Mode = keyof Transactions;

/** Each method is atomic. They throw what `refusalFor` turns into an errno. */
export class PosixFileSystem {
  readonly #volume: Volume;
  readonly #trusted: boolean;
  /** Who writes to a file that is not open. */
  readonly #plainWriter: Writer;
  readonly #layout: Layout;
  readonly #descriptors: Descriptors;
  readonly #onReached: PosixOptions["onReached"];
  readonly #listings: Listings;
  readonly #names: Namespace;

  constructor(volume: Volume, { only, trusted = false, onReached }: PosixOptions = {}) {
    this.#trusted = trusted;
    this.#plainWriter = { knowsModes: trusted };
    this.#volume = volume;
    this.#layout = new Layout(volume, only, trusted);
    this.#listings = new Listings(this.#layout);
    this.#descriptors = new Descriptors(volume, trusted);
    this.#names = new Namespace(this.#layout, this.#descriptors, trusted);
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
    if (!this.#isOpen(node)) return this.#byPath(mode, [node], body);
    return this.#transact(mode, (tx) => body(tx, this.#layout.find(tx, node)));
  }

  #fileOf(vnode: Vnode): Inode {
    if (vnode.kind !== "entry" || isDirectory(vnode.inode)) throw new Refusal("EISDIR");
    if (this.#trusted && isLinkMode(vnode.inode.mode)) throw new Refusal("ELOOP");
    return vnode.inode;
  }

  #writer(node: number): OpenFile | undefined {
    return this.#descriptors.writer(inodeOf(node));
  }

  /** Whether a descriptor or a listing of the node is open. */
  #isOpen(node: number): boolean {
    return this.#descriptors.isOpen(inodeOf(node) ?? 0) || this.#listings.isOpen(node);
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
    if (!child) checkMissingName(name);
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
      const file = this.#fileOf(vnode);
      if (replace) rewriteData(tx, file, [[0, bytes]], this.#plainWriter);
      else writeData(tx, file, [[at, bytes]], this.#plainWriter);
    });
  }

  /** Gives a file the content and the mode of another, sharing its chunks. */
  copy(source: number, target: number): void {
    this.#volume.admitData();
    this.#byPath("write", [source, target], (tx, from, to) => {
      copyData(tx, this.#fileOf(from), this.#fileOf(to));
    });
  }

  getattr(node: number): Stat {
    this.flush(node);
    return this.#byNode("read", node, (_, vnode) => this.#layout.stat(vnode));
  }

  setattr(node: number, change: AttributeChange): Stat {
    const { size, time } = change;
    const { atime, permissions } = this.#trusted ? change : {};
    const setsAttributes = atime !== undefined || permissions !== undefined;
    if (size === undefined && !time && !setsAttributes) return this.getattr(node);
    const writer = this.#writer(node);
    if (size !== undefined && !writer) this.#volume.admitData();
    if (size !== undefined) writer?.truncate(size);
    if (writer?.hasLongFlush) writer.flush();
    return this.#byNode("write", node, (tx, vnode) => {
      // Buffered bytes go first, or saving them would change the time again.
      writer?.flush();
      if (size !== undefined && !writer) resizeData(tx, this.#fileOf(vnode), size, this.#plainWriter);
      if (time && vnode.kind === "entry") setTime(tx, storedInode(tx, vnode, ""), time);
      if (setsAttributes && vnode.kind === "entry") {
        const inode = storedInode(tx, vnode, "");
        if (permissions !== undefined && isLinkMode(inode.mode)) throw new Refusal("EOPNOTSUPP");
        const mode = permissions === undefined ? undefined : modeWith(permissions, isDirectory(inode));
        setAttributes(tx, inode, { mode, atime });
      }
      return this.#layout.stat(this.#layout.find(tx, node));
    });
  }

  /** Makes a symbolic link. */
  symlink(parent: number, name: string, target: Uint8Array): Stat {
    if (!this.#trusted) throw new Refusal("EPERM", "Links can be made only on a mount that is --trusted");
    checkTarget(target);
    return this.#byPath("write", [parent], (tx, vnode) => {
      return this.#layout.stat(this.#names.symlink(tx, vnode, name, target));
    });
  }

  /** @throws {Refusal} EINVAL unless the node is a link. */
  readlink(node: number): Uint8Array {
    return this.#byPath("read", [node], (tx, vnode) => {
      if (vnode.kind !== "entry" || !this.#layout.stat(vnode).isLink) throw new Refusal("EINVAL");
      const target = new Uint8Array(vnode.inode.size);
      readData(tx, vnode.inode, 0, target);
      return target;
    });
  }

  /** Makes a directory, or an empty file. */
  make(parent: number, name: string, directory: boolean, permissions?: number): Stat {
    return this.#byPath("write", [parent], (tx, vnode) => {
      return this.#layout.stat(this.#names.make(tx, vnode, name, directory, permissions));
    });
  }

  /** Makes a file, which must be new, and opens it for writing. */
  create(parent: number, name: string, permissions?: number): Stat & Descriptor {
    const { file, writer } = this.#byPath("write", [parent], (tx, vnode) => {
      this.#descriptors.unlockClosing(tx);
      const file = this.#names.makeEntry(tx, vnode, name, false, permissions);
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
      return this.#layout.stat(this.#names.remove(tx, vnode, name, directory, recursive));
    });
  }

  /** Returns what was moved, and what it replaced. */
  rename(parent: number, name: string, newParent: number, newName: string, replace: boolean): [Stat, Stat?] {
    return this.#byPath("write", [parent, newParent], (tx, from, to) => {
      const [source, target] = this.#names.rename(tx, from, name, to, newName, replace);
      return [this.#layout.stat(source), target && this.#layout.stat(target)];
    });
  }

  open(node: number, flags: OpenFlags): Descriptor {
    this.flush(node);
    const { file, writer } = this.#byPath(flags.write || flags.truncate ? "write" : "read", [node], (tx, vnode) => {
      const file = this.#fileOf(vnode);
      recordUse(tx, bucketOf(tx, file.bottle));
      if (!isWriting(tx)) return { file, writer: undefined };
      if (flags.truncate && file.size > 0) this.#volume.admitData();
      const writer = flags.write ? this.#descriptors.lock(tx, file) : undefined;
      return { file: flags.truncate ? resizeData(tx, file, 0, this.#plainWriter) : file, writer };
    });
    if (!writer) this.#descriptors.pin(file.bottle);
    return { handle: this.#descriptors.add(file, writer), version: file.version };
  }

  /** Returns the number of bytes read. */
  read(node: number, at: number, into: Uint8Array): number {
    this.flush(node);
    return this.#volume.read((tx) => readData(tx, this.#fileOf(this.#layout.find(tx, node)), at, into));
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
   * Like `release`, for a caller whose answer no one waits for. Unlocking the file takes a commit, so that is put off in
   * the hope of sharing the commit of a `create`. The caller has to call `finishClosing` before any operation other
   * than `create` or `lookup`, and when it falls idle.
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
    return this.#listings.open(node);
  }

  /** Offers the entries from number `from` on, until `add` returns false. */
  readdir(handle: number, from: number, add: AddEntry): void {
    if (this.#listings.isAtEnd(handle, from)) return;
    this.#descriptors.flushAll();
    this.#volume.read((tx) => this.#listings.read(tx, handle, from, add));
  }

  releasedir(handle: number): void {
    this.#listings.release(handle);
  }

  /** The quota that applies at a node, and how much of it is free. */
  statfs(node: number): { total: number; free: number } {
    const { quota, room } = this.#volume.read((tx) => this.#layout.estimate(tx, this.#layout.find(tx, node)));
    return { total: quota, free: Math.min(room, quota) };
  }
}
