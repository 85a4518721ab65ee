// The POSIX file system as the kernel sees it: under its numbers, and with its caches kept honest.
import { isFault } from "../lib/base/mod.ts";
import type { Volume } from "../lib/buckets/mod.ts";
import {
  type AttributeChange,
  inodeOf,
  type OpenFlags,
  PosixFileSystem,
  Refusal,
  refusalFor,
  type Stat,
  type Vnode,
} from "../lib/posix/mod.ts";
import { replacementCheck, type StorageKey } from "../lib/store/mod.ts";
import { CACHE_MS, Coherence } from "./coherence.ts";
import { isAlias, kernelNode, storeNode } from "./kernel_nodes.ts";
import { KnownNames } from "./known_names.ts";
import type { Attributes, Opened, Operations } from "./operations.ts";

const REMEMBERED_VERSIONS = 50_000;

/** The mount's operations. It needs no kernel. */
export class MountedStore implements Operations {
  caller = 0;
  readonly #checkFile: () => void;
  /** A look at the file for every request would slow the mount down, so one that succeeds holds until the next tick. */
  #isFileChecked = false;
  readonly #fs: PosixFileSystem;
  readonly #coherence: Coherence;
  readonly #expire: (node: number) => void;
  /** The version that each node had when it was last opened, and so that of any pages that the kernel has of it. */
  readonly #versions = new Map<number, number>();
  /** For each open listing, the number that it was opened under. */
  readonly #listings = new Map<number, number>();
  /** The nodes that the kernel takes for links. A write through a web API makes a plain file of one. */
  readonly #links = new Set<number>();
  readonly #knownNames = new KnownNames();
  /** The threads whose check of a cached name has just been refused, and who will look it up again. */
  readonly #rechecking = new Set<number>();

  /** `expire` makes the kernel forget the attributes of one of its numbers. */
  constructor(volume: Volume, expire: (number: number) => void, only?: StorageKey, trusted = false) {
    const onReached = (vnodes: Vnode[]) => this.#coherence.assertReached(this.caller, vnodes.map(({ node }) => node));
    this.#checkFile = replacementCheck(volume.path);
    this.#expire = (node) => expire(kernelNode(node));
    this.#fs = new PosixFileSystem(volume, { only, trusted, onReached });
    this.#coherence = new Coherence(volume, this.#fs, this.#expire);
  }

  /** Housekeeping, between requests. */
  tick(): void {
    this.#isFileChecked = false;
    this.#fs.tick();
  }

  assertInPlace(): void {
    if (!this.#isFileChecked) this.#checkFile();
    this.#isFileChecked = true;
  }

  #attributes(stat: Stat, asAlias: boolean, mayCache = !asAlias): Attributes {
    const { node, directory, size, links, mtime, nanos, ctime, atime, permissions, isLink } = stat;
    const number = kernelNode(node, asAlias);
    if (isLink) this.#links.add(number);
    else this.#links.delete(number);
    const cacheMs = mayCache && !this.#coherence.isDoubtful(node) ? CACHE_MS : 0;
    return {
      node: number,
      ino: node,
      directory,
      size,
      links,
      mtime,
      nanos,
      ctime,
      atime,
      permissions,
      isLink,
      cacheMs,
    };
  }

  /** @throws {Refusal} ESTALE for a link that is one no longer. The kernel takes a new type only from a lookup. */
  #statOfSameType(number: number): Stat {
    const stat = this.#fs.getattr(storeNode(number));
    if (!stat.isLink && this.#links.has(number)) throw new Refusal("ESTALE");
    return stat;
  }

  /** Answers the request that ends a system call, on nodes that may have been reached by a cached name. */
  #answer<T>(numbers: number[], body: (...nodes: number[]) => T): T {
    const nodes = numbers.map(storeNode);
    try {
      const result = body(...nodes);
      this.#coherence.endRetry(this.caller);
      return result;
    } catch (error) {
      if (refusalFor(error).code === "ESTALE") this.#coherence.expectRetry(this.caller, nodes);
      else this.#coherence.endRetry(this.caller);
      throw error;
    }
  }

  /** The kernel knows of a change only under the number through which it was made. */
  #changedThrough(number: number): void {
    if (isAlias(number)) this.#expire(storeNode(number));
  }

  /** @throws {Refusal} ESTALE for an alias, so that the kernel looks again, and then gets the file's own number. */
  #insistOnOwnNumber(number: number): void {
    if (isAlias(number) && !this.#coherence.isRetryingDirectly(this.caller)) throw new Refusal("ESTALE");
  }

  #mayBeMisled(directory: number): boolean {
    return this.#coherence.isDoubtful(storeNode(directory));
  }

  lookup(parent: number, name: string): Attributes {
    const isRetry = this.#coherence.isRetrying(this.caller);
    try {
      const { stat, isSecondName } = this.#coherence.lookUp(this.caller, parent, name);
      this.#knownNames.add(parent, name);
      this.#rechecking.delete(this.caller);
      const isRespelled = isAlias(parent) || (stat.name ?? name) !== name;
      // A retry cannot be refused again, so it gets a file's own number, unless this is the new name of a rename.
      const asAlias = isRetry && !stat.directory ? isSecondName : isRespelled;
      // Nothing is cached in a retry, so that even `stat` ends with a request of its own.
      return this.#attributes(stat, asAlias, !isRespelled && !isRetry);
    } catch (error) {
      // When the kernel only checks a name that it has, it takes any error for "drop it", and looks the name up anew
      // in the same directory. Only an ESTALE for that second lookup makes it start the whole path again.
      const wasCheck = this.#knownNames.take(parent, name) && !this.#rechecking.has(this.caller);
      if (wasCheck) this.#rechecking.add(this.caller);
      else this.#rechecking.delete(this.caller);
      if (refusalFor(error).code !== "ESTALE") throw error;
      if (wasCheck && this.#mayBeMisled(parent)) this.#coherence.allowRetry(this.caller);
      else this.#coherence.expectRetry(this.caller, [storeNode(parent)]);
      throw error;
    }
  }

  getattr(number: number): Attributes {
    return this.#answer([number], () => this.#attributes(this.#statOfSameType(number), isAlias(number)));
  }

  setattr(number: number, change: AttributeChange): Attributes {
    const resizes = change.size !== undefined;
    return this.#answer([number], (node) => {
      if (resizes && !this.#versions.has(number)) this.#insistOnOwnNumber(number);
      const stat = this.#fs.setattr(node, change);
      this.#changedThrough(number);
      return this.#attributes(stat, isAlias(number));
    });
  }

  readlink(number: number): Uint8Array {
    return this.#answer([number], () => this.#fs.readlink(this.#statOfSameType(number).node));
  }

  symlink(parent: number, name: string, target: Uint8Array): Attributes {
    return this.#add(parent, name, (node) => this.#fs.symlink(node, name, target));
  }

  make(parent: number, name: string, directory: boolean, permissions?: number): Attributes {
    return this.#add(parent, name, (node) => this.#fs.make(node, name, directory, permissions));
  }

  #add(parent: number, name: string, makeIn: (node: number) => Stat): Attributes {
    return this.#answer([parent], (node) => {
      const stat = makeIn(node);
      this.#knownNames.add(parent, name);
      this.#changedThrough(parent);
      return this.#attributes(stat, isAlias(parent));
    });
  }

  create(parent: number, name: string, flags: OpenFlags, permissions?: number): Attributes & Opened {
    return this.#answer([parent], (node) => {
      try {
        const file = this.#fs.create(node, name, permissions);
        this.#knownNames.add(parent, name);
        this.#changedThrough(parent);
        return { ...this.#attributes(file, false, !isAlias(parent)), handle: file.handle, unchanged: false };
      } catch (error) {
        // Another process has made it since the kernel looked. ESTALE has the kernel look again, and open that file.
        throw isFault(error, "exists") && !flags.exclusive ? new Refusal("ESTALE") : error;
      }
    });
  }

  /** If an entry has lost its name through another spelling, the kernel may still have it under its own. */
  #lostName(entry: Stat | undefined, parent: number, name: string): void {
    const inode = entry && inodeOf(entry.node);
    if (!inode || (!isAlias(parent) && entry.name === name)) return;
    this.#coherence.displace(inode);
    this.#expire(storeNode(parent));
  }

  remove(parent: number, name: string, directory: boolean): void {
    this.#answer([parent], (node) => {
      const removed = this.#fs.remove(node, name, directory);
      this.#lostName(removed, parent, name);
      this.#links.delete(kernelNode(removed.node));
      this.#knownNames.take(parent, name);
    });
  }

  rename(parent: number, name: string, newParent: number, newName: string, replace: boolean): void {
    this.#answer([parent, newParent], (from, to) => {
      const [source, replaced] = this.#fs.rename(from, name, to, newName, replace);
      this.#knownNames.take(parent, name);
      this.#knownNames.add(newParent, newName);
      this.#lostName(source, parent, name);
      this.#lostName(replaced, newParent, newName);
      // The kernel gives the source its new name and goes on caching that, which below an alias is a spelling.
      if (isAlias(newParent)) this.#lostName(source, newParent, newName);
    });
  }

  open(number: number, flags: OpenFlags): Opened {
    return this.#answer([number], (node) => {
      this.#insistOnOwnNumber(number);
      const { handle, version } = this.#fs.open(node, flags);
      if (flags.truncate) this.#changedThrough(number);
      const unchanged = this.#versions.get(number) === version;
      if (this.#versions.size >= REMEMBERED_VERSIONS) this.#versions.clear();
      this.#versions.set(number, version);
      return { handle, unchanged };
    });
  }

  read(number: number, at: number, into: Uint8Array): number {
    return this.#fs.read(storeNode(number), at, into);
  }

  write(number: number, at: number | undefined, bytes: Uint8Array): void {
    this.#fs.write(storeNode(number), at, bytes);
    this.#changedThrough(number);
  }

  allocate(number: number, size: number): void {
    this.#fs.allocate(storeNode(number), size);
    this.#changedThrough(number);
  }

  flush(number: number): void {
    this.#fs.flush(storeNode(number));
  }

  release(handle: number): void {
    this.#fs.releaseSoon(handle);
  }

  /** Whether a file that has been released is still locked. */
  get isClosing(): boolean {
    return this.#fs.isClosing;
  }

  finishClosing(): void {
    this.#fs.finishClosing();
  }

  opendir(number: number): number {
    const handle = this.#answer([number], (node) => this.#fs.opendir(node));
    this.#listings.set(handle, number);
    return handle;
  }

  readdir(handle: number, from: number, add: (name: string, attributes: Attributes, next: number) => boolean): void {
    const directory = this.#listings.get(handle) ?? 1;
    this.#fs.readdir(handle, from, (name, stat, next) => {
      this.#knownNames.add(directory, name);
      return add(name, this.#attributes(stat, isAlias(directory)), next);
    });
  }

  releasedir(handle: number): void {
    this.#listings.delete(handle);
    this.#fs.releasedir(handle);
  }

  statfs(number: number): { total: number; free: number } {
    return this.#fs.statfs(storeNode(number));
  }
}
