import { readData, resizeData } from "../lib/sandbox/file_data.ts";
import { useSandbox } from "../lib/sandbox/lifetime.ts";
import { move } from "../lib/sandbox/move.ts";
import { wrongType } from "../lib/sandbox/paths.ts";
import { tidy } from "../lib/sandbox/run.ts";
import { Shelf, storeEstimate } from "../lib/sandbox/shelf.ts";
import type { StorageKey } from "../lib/sandbox/storage_key.ts";
import { create, remove, setTime } from "../lib/sandbox/tree.ts";
import type { Volume } from "../lib/sandbox/volume.ts";
import { type Inode, isDirectory } from "../lib/store/inodes.ts";
import { Coherence } from "./coherence.ts";
import { type EntryPlace, inodeOf, isAlias, Layout, type Place } from "./layout.ts";
import { OpenFiles } from "./open_files.ts";
import {
  type Attributes,
  type Opened,
  type OpenFlags,
  type Operations,
  Refusal,
  type Timestamp,
} from "./operations.ts";
import { refusalFor } from "./refusals.ts";
import { fixedLayout, makeUpperFolder, removeUpperFolder } from "./upper_folders.ts";

const REMEMBERED_VERSIONS = 50_000;

/** The mount's operations, as calls into the sandbox core. It needs no kernel. */
export class MountedStore implements Operations {
  caller = 0;
  readonly refusalFor = refusalFor;
  readonly #volume: Volume;
  readonly #layout: Layout;
  readonly #coherence: Coherence;
  readonly #files: OpenFiles;
  /** The version that each node had when it was last opened, and so that of any pages that the kernel has of it. */
  readonly #versions = new Map<number, number>();
  readonly #listings = new Map<number, { node: number; names: string[] }>();
  #lastListing = 0;

  /** `expire` makes the kernel forget a node's attributes. */
  constructor(volume: Volume, expire: (node: number) => void, only?: StorageKey) {
    this.#volume = volume;
    this.#layout = new Layout(volume, only);
    this.#coherence = new Coherence(volume, expire);
    this.#files = new OpenFiles(volume);
  }

  /** Housekeeping, between requests. */
  tick(): void {
    this.#files.tick();
    tidy(this.#volume);
  }

  /** A transaction on places that the caller has reached by a path. */
  #byPath<T>(mode: "read" | "write", nodes: number[], body: (...places: Place[]) => T): T {
    return this.#volume[mode](() => {
      this.#coherence.catchUp();
      const places = nodes.map((node) => this.#layout.find(node));
      this.#coherence.assertReached(this.caller, ...places);
      return body(...places);
    });
  }

  /** A transaction on a node that the caller may instead have reached by a descriptor, for which nothing is retried. */
  #byNode<T>(mode: "read" | "write", node: number, body: (place: Place) => T): T {
    const isOpen = this.#files.isOpen(inodeOf(node)) || [...this.#listings.values()].some((open) => open.node === node);
    return isOpen ? this.#volume[mode](() => body(this.#layout.find(node))) : this.#byPath(mode, [node], body);
  }

  #file(place: Place): Inode {
    if (place.kind !== "entry" || isDirectory(place.inode)) throw new Refusal("EISDIR");
    return place.inode;
  }

  #child(parent: Place, name: string): Place {
    const child = this.#layout.child(parent, name);
    if (!child) throw new Refusal("ENOENT");
    return child;
  }

  /** The directory of a sandbox that is about to gain an entry. */
  #writable(place: Place, name: string): Inode {
    if (place.kind !== "entry") throw fixedLayout(name);
    this.#changedThrough(place.node);
    return place.root ? place.root.makeDirectories([]) : place.inode;
  }

  /** The kernel knows of a change only under the spelling through which it was made. */
  #changedThrough(node: number): void {
    if (isAlias(node)) this.#coherence.expire(inodeOf(node));
  }

  lookup(parent: number, name: string): Attributes {
    const find = () => this.#layout.attributes(this.#child(this.#layout.find(parent), name));
    const found = this.#volume.read(find);
    if (!this.#files.writer(inodeOf(found.node))?.dirty) return found;
    this.flush(found.node);
    return this.#volume.read(find);
  }

  getattr(node: number): Attributes {
    this.flush(node);
    return this.#byNode("read", node, (place) => this.#layout.attributes(place));
  }

  setattr(node: number, { size, time }: { size?: number; time?: Timestamp }): Attributes {
    if (size === undefined && !time) return this.getattr(node);
    const volume = this.#volume;
    const writer = this.#files.writer(inodeOf(node));
    if (size !== undefined) writer?.truncate(size);
    return this.#byNode("write", node, (place) => {
      writer?.flush();
      if (size !== undefined && !writer) resizeData(volume, this.#file(place), size);
      if (time && place.kind === "entry") setTime(volume, place.root?.makeDirectories([]) ?? place.inode, time);
      this.#changedThrough(node);
      return this.#layout.attributes(this.#layout.find(node));
    });
  }

  make(parent: number, name: string, directory: boolean): Attributes {
    return this.#byPath("write", [parent], (place) => {
      if (place.kind === "entry" || !directory) {
        return this.#layout.attributes(
          this.#layout.entry(place, create(this.#volume, this.#writable(place, name), name, directory)),
        );
      }
      if (this.#layout.child(place, name)) throw new Refusal("EEXIST");
      makeUpperFolder(this.#volume, place, name);
      return this.#layout.attributes(this.#child(place, name));
    });
  }

  create(parent: number, name: string, flags: OpenFlags): Attributes & Opened {
    const { entry, writer } = this.#byPath("write", [parent], (place) => {
      const directory = this.#writable(place, name);
      // Another process has made it since the kernel looked. ESTALE has the kernel look again, and open that file.
      if (!flags.exclusive && this.#layout.child(place, name)) throw new Refusal("ESTALE");
      const entry = this.#layout.entry(place, create(this.#volume, directory, name, false));
      return { entry, writer: this.#files.lock(entry.inode) };
    });
    return { ...this.#layout.attributes(entry), handle: this.#files.add(entry.inode, writer), unchanged: false };
  }

  /** Notes that an entry is about to lose its name, under all the spellings that the kernel may have cached. */
  #displace(entry: EntryPlace): void {
    if (!isAlias(entry.node)) return;
    this.#coherence.displace(entry.inode.id);
    this.#coherence.expire(entry.inode.parent);
  }

  remove(parent: number, name: string, directory: boolean): void {
    this.#byPath("write", [parent], (place) => {
      const target = this.#child(place, name);
      if (place.kind !== "entry" || target.kind !== "entry") {
        return removeUpperFolder(this.#volume, place, target, name);
      }
      if (isDirectory(target.inode) !== directory) throw wrongType(target.inode, name);
      remove(this.#volume, target.inode, false, this.#files.isOpen);
      this.#volume.db.onCommit(() => this.#displace(target));
    });
  }

  rename(parent: number, name: string, newParent: number, newName: string, replace: boolean): void {
    this.#byPath("write", [parent, newParent], (from, to) => {
      const source = this.#child(from, name);
      const target = this.#layout.child(to, newName);
      if (from.kind !== "entry" || source.kind !== "entry") throw fixedLayout(name);
      const directory = this.#writable(to, newName);
      if (target?.kind === "entry" && target.inode.id !== source.inode.id && !replace) throw new Refusal("EEXIST");
      // An open file's lock and reservation belong to its sandbox. EXDEV has mv copy it instead.
      if (directory.sandbox !== source.inode.sandbox && this.#files.writesBelow(source.inode.id)) {
        throw new Refusal("EXDEV");
      }
      move(this.#volume, source.inode, directory, newName, this.#files.isOpen);
      this.#volume.db.onCommit(() => {
        // The kernel gives the source's node the new name, so across an alias it would cache a spelling.
        if (isAlias(to.node)) this.#coherence.displace(source.inode.id);
        for (const entry of [source, target]) if (entry?.kind === "entry") this.#displace(entry);
      });
    });
  }

  open(node: number, flags: OpenFlags): Opened {
    this.flush(node);
    const { file, writer } = this.#byPath(flags.write ? "write" : "read", [node], (place) => {
      const file = this.#file(place);
      const writer = flags.write ? this.#files.lock(file) : undefined;
      useSandbox(this.#volume, file.sandbox);
      return { file: flags.truncate ? resizeData(this.#volume, file, 0) : file, writer };
    });
    if (flags.truncate) this.#changedThrough(node);
    if (!writer) this.#files.pin(file.sandbox);
    const unchanged = this.#versions.get(node) === file.version;
    if (this.#versions.size >= REMEMBERED_VERSIONS) this.#versions.clear();
    this.#versions.set(node, file.version);
    return { handle: this.#files.add(file, writer), unchanged };
  }

  read(node: number, at: number, into: Uint8Array): number {
    this.flush(node);
    return this.#volume.read(() => readData(this.#volume, this.#file(this.#layout.find(node)), at, into));
  }

  write(node: number, at: number | undefined, bytes: Uint8Array): void {
    const writer = this.#files.writer(inodeOf(node));
    if (!writer) throw new Refusal("EBADF");
    if (at === undefined) writer.append(bytes);
    else writer.write(at, bytes);
    this.#changedThrough(node);
  }

  allocate(node: number, size: number): void {
    if (size > this.getattr(node).size) this.setattr(node, { size });
  }

  flush(node: number): void {
    const writer = this.#files.writer(inodeOf(node));
    if (writer?.dirty) writer.flush();
  }

  release(handle: number): void {
    this.#files.release(handle);
  }

  opendir(node: number): number {
    this.#byPath("read", [node], () => {});
    this.#listings.set(++this.#lastListing, { node, names: [] });
    return this.#lastListing;
  }

  /** Positions count in the names as they were at the start, so entries that come and go shift nothing. */
  readdir(handle: number, from: number, add: (name: string, attributes: Attributes, next: number) => boolean): void {
    const listing = this.#listings.get(handle);
    const layout = this.#layout;
    if (!listing) throw new Refusal("EBADF");
    if (from > 0 && from === listing.names.length) return;
    this.#files.flushAll();
    this.#volume.read(() => {
      const place = layout.find(listing.node);
      if (from === 0 || listing.names.length === 0) listing.names = [".", "..", ...layout.names(place)];
      for (let i = from; i < listing.names.length; i++) {
        const entry = i < 2 ? place : layout.child(place, listing.names[i]);
        if (entry && !add(listing.names[i], layout.attributes(entry), i + 1)) return;
      }
    });
  }

  releasedir(handle: number): void {
    this.#listings.delete(handle);
  }

  statfs(node: number): { total: number; free: number } {
    const volume = this.#volume;
    const { quota, room } = volume.read(() => {
      const place = this.#layout.find(node);
      if (place.kind === "top") return storeEstimate(volume);
      if (place.kind !== "entry") return place.shelf.estimateOf(place.shelf.sandbox("temporary"));
      const record = volume.catalog.sandboxById(place.inode.sandbox);
      const shelf = new Shelf(volume, place.root?.key ?? volume.catalog.originById(record!.origin)!);
      return shelf.estimateOf(place.root ?? shelf.sandbox(record!.root));
    });
    return { total: quota, free: Math.min(room, quota) };
  }
}
