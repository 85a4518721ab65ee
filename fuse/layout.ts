import { BUCKET_PREFIX, findSandbox, FIXED_ROOTS } from "../lib/sandbox/lifetime.ts";
import { EMPTY_ROOT, type Sandbox } from "../lib/sandbox/sandbox.ts";
import { Shelf } from "../lib/sandbox/shelf.ts";
import type { StorageKey } from "../lib/sandbox/storage_key.ts";
import { lookUp } from "../lib/sandbox/tree.ts";
import type { Volume } from "../lib/sandbox/volume.ts";
import { type Inode, isDirectory } from "../lib/store/inodes.ts";
import { type Attributes, Refusal } from "./operations.ts";
import { folderOf, parseFolder } from "./origin_folder.ts";

/** How long the kernel may trust what it was told. This bounds how late another process's change can show. */
export const CACHE_MS = 750;

/** The node that the kernel starts from. */
const TOP = 1;

// A node number is eight times an id from the store, plus one of these. So numbers are stable and need no table.
const [ENTRY, ALIAS, ORIGIN, BUCKETS, FIRST_ROOT] = [0, 1, 2, 3, 4];

/** A directory or a file of the mount. */
export type Place =
  | { kind: "top"; node: number }
  | { kind: "origin" | "buckets"; node: number; shelf: Shelf; id: number }
  /** `root` is set for the three roots that every origin shows, whether or not they are stored yet. */
  | { kind: "entry"; node: number; inode: Inode; root?: Sandbox };

/** A place in a sandbox. */
export type EntryPlace = Place & { kind: "entry" };

/**
 * Whether a node was reached through another spelling of a portable name. Such a node is never cached, so no stale
 * spelling outlives its file; and it differs from the entry's own, so the kernel passes a case-only rename on.
 */
export const isAlias = (node: number): boolean => node % 8 === ALIAS && node !== TOP;

/** An inode's own node. */
export const nodeOf = (inode: number): number => 8 * inode + ENTRY;

/** The inode behind a node of an entry. */
export const inodeOf = (node: number): number => Math.floor(node / 8);

/** The mount's tree, `<origin>/<root>/…`, and the numbers of its nodes. All methods run inside a transaction. */
export class Layout {
  readonly #volume: Volume;
  /** The one origin shown, which then is the top and has the id 0. */
  readonly #only: Shelf | undefined;
  readonly #started = Date.now();

  constructor(volume: Volume, only?: StorageKey) {
    this.#volume = volume;
    this.#only = only && new Shelf(volume, only);
  }

  /** @throws {Refusal} ESTALE if the node is no more, which makes the kernel look its path up again. */
  find(node: number): Place {
    const volume = this.#volume;
    const id = inodeOf(node);
    const tag = node % 8;
    if (node === TOP) return this.#only ? { kind: "origin", node, shelf: this.#only, id: 0 } : { kind: "top", node };
    if (tag <= ALIAS) {
      const inode = volume.inodes.get(id);
      if (inode && findSandbox(volume, inode.sandbox)) return { kind: "entry", node, inode };
    } else {
      const key = this.#only?.key ?? volume.catalog.originById(id);
      const shelf = key && new Shelf(volume, key);
      if (shelf && tag <= BUCKETS) return { kind: tag === ORIGIN ? "origin" : "buckets", node, shelf, id };
      const root = FIXED_ROOTS[tag - FIRST_ROOT] && shelf?.sandbox(FIXED_ROOTS[tag - FIRST_ROOT]);
      if (root) return { kind: "entry", node, inode: root.find([]), root };
    }
    throw new Refusal("ESTALE");
  }

  /** The place for an inode that is in `parent` under `name`. */
  entry(parent: Place, inode: Inode, name = inode.name): EntryPlace {
    return { kind: "entry", node: 8 * inode.id + (isAlias(parent.node) || name !== inode.name ? ALIAS : ENTRY), inode };
  }

  child(parent: Place, name: string): Place | undefined {
    const { catalog } = this.#volume;
    if (parent.kind === "entry") {
      const inode = lookUp(this.#volume, parent.inode, name);
      return inode && this.entry(parent, inode, name);
    }
    if (parent.kind === "top") {
      const key = parseFolder(name);
      const record = typeof key === "number" ? catalog.originById(key) : key && catalog.origin(key);
      return record && folderOf(record) === name ? this.find(8 * record.id + ORIGIN) : undefined;
    }
    if (parent.kind === "buckets") {
      const record = parent.shelf.sandbox(BUCKET_PREFIX + name).record();
      return record && this.find(nodeOf(record.id));
    }
    const index = ["buckets", ...FIXED_ROOTS].indexOf(name);
    return index < 0 ? undefined : this.find(8 * parent.id + BUCKETS + index);
  }

  /** The names in a directory. */
  names(place: Place): string[] {
    const { catalog, inodes } = this.#volume;
    if (place.kind === "top") return catalog.origins().map(folderOf);
    if (place.kind === "entry") return inodes.children(place.inode.id, "", place.inode.size).map(({ name }) => name);
    if (place.kind === "origin") return ["buckets", ...FIXED_ROOTS];
    return place.shelf.sandboxes().flatMap((
      { root },
    ) => (root.startsWith(BUCKET_PREFIX) ? root.slice(BUCKET_PREFIX.length) : []));
  }

  attributes(place: Place): Attributes {
    const { node } = place;
    const stored = place.kind === "entry" && place.inode !== EMPTY_ROOT ? place.inode : undefined;
    const directory = !stored || isDirectory(stored);
    return {
      node,
      ino: isAlias(node) ? node - ALIAS : node,
      directory,
      size: directory ? 4096 : stored.size,
      // 1 for a directory tells tools that the count says nothing about its subdirectories.
      links: !directory && stored.parent === 0 ? 0 : 1,
      mtime: stored?.mtime ?? this.#started,
      nanos: stored?.nanos ?? 0,
      ctime: stored?.ctime ?? this.#started,
      cacheMs: isAlias(node) ? 0 : CACHE_MS,
    };
  }
}
