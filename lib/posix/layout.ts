// The tree `<origin>/<root>/…`, and the numbers of its nodes.
import {
  Bucket,
  BUCKET_PREFIX,
  bucketOf,
  findBucketOf,
  FIXED_ROOTS,
  ifLive,
  ownerOf,
  type ReadTransaction,
  Shelf,
  storeEstimate,
  type Volume,
} from "../buckets/mod.ts";
import { EMPTY_ROOT, findRoot, isLinkMode, lookUp, permissionsOf, type Time } from "../files/mod.ts";
import { type Inode, isDirectory, type StorageKey } from "../store/mod.ts";
import { DirectoryCache, type Listed } from "./directory_cache.ts";
import { Refusal } from "./errno.ts";
import { folderOf, parseFolder } from "./origin_folder.ts";

/** The node at the top of the tree. */
export const TOP_NODE = 1;

/** A node's number is eight times an id from the store, plus one of these. So numbers are stable and need no table. */
const Tag = {
  /** With an inode's id. */
  ENTRY: 0,
  /** With an origin's id: its folder, its `buckets` folder, and from `FIRST_ROOT` on its three fixed roots. */
  ORIGIN: 2,
  BUCKETS: 3,
  FIRST_ROOT: 4,
  /** With a bucket's id. */
  NAMED_ROOT: 7,
} as const;

/** A directory or a file of the tree. */
export type Vnode =
  | { kind: "top"; node: number }
  | { kind: "origin" | "buckets"; node: number; shelf: Shelf; id: number }
  /** `rootOf` is set for the root of a file system, which may not be stored yet. */
  | { kind: "entry"; node: number; inode: Inode; rootOf?: Bucket };

/** What `stat` says of a node. */
export interface Stat extends Time {
  node: number;
  /** Its stored name, which under portable names may differ from the one looked up. Above the roots it has none. */
  name: string | undefined;
  directory: boolean;
  size: number;
  links: number;
  /** Rises with every change of a file's content. */
  version: number;
  ctime: number;
  born: number;
  /** In milliseconds, if a program has set it. Otherwise it is the modification time. */
  atime: number | undefined;
  /** These two are the defaults unless the file system is trusted. */
  permissions: number;
  isLink: boolean;
}

/** The node of an entry that is not a root. */
export const nodeOf = (inode: number): number => 8 * inode + Tag.ENTRY;

/** The inode behind such a node; undefined for any other. */
export const inodeOf = (node: number): number | undefined => (node % 8 === Tag.ENTRY ? node / 8 : undefined);

export const entryVnode = (inode: Inode): Vnode => ({ kind: "entry", node: nodeOf(inode.id), inode });

/** Finds nodes by number and by name. */
export class Layout {
  readonly #volume: Volume;
  /** The one origin shown, which then is the top and has the id 0. */
  readonly #only: Shelf | undefined;
  readonly #showsModes: boolean;
  readonly #started = Date.now();
  readonly #directories = new DirectoryCache();

  constructor(volume: Volume, only: StorageKey | undefined, showsModes: boolean) {
    this.#showsModes = showsModes;
    this.#volume = volume;
    this.#only = only && new Shelf(volume, only);
  }

  /** @throws {Refusal} ESTALE if the node is no more. */
  find(tx: ReadTransaction, node: number): Vnode {
    const found = this.#decode(tx, node);
    if (!found) throw new Refusal("ESTALE");
    return found;
  }

  #decode(tx: ReadTransaction, node: number): Vnode | undefined {
    if (node === TOP_NODE) {
      return this.#only ? { kind: "origin", node, shelf: this.#only, id: 0 } : { kind: "top", node };
    }
    const id = Math.floor(node / 8);
    const tag = node % 8;
    const root = (bucket: Bucket): Vnode => ({ kind: "entry", node, inode: findRoot(tx, bucket), rootOf: bucket });
    if (tag === Tag.ENTRY) {
      const inode = tx.inodes.get(id);
      return inode && findBucketOf(tx, inode.bottle) && entryVnode(inode);
    }
    if (tag === Tag.NAMED_ROOT) {
      const record = ifLive(tx, tx.catalog.bucketById(id));
      return record && root(new Bucket(this.#volume, tx.catalog.originById(record.origin)!, record.name, id));
    }
    const key = this.#only?.key ?? tx.catalog.originById(id);
    if (!key || tag < Tag.ORIGIN) return undefined;
    const shelf = new Shelf(this.#volume, key);
    if (tag >= Tag.FIRST_ROOT) return root(shelf.bucket(FIXED_ROOTS[tag - Tag.FIRST_ROOT]));
    return { kind: tag === Tag.ORIGIN ? "origin" : "buckets", node, shelf, id };
  }

  child(tx: ReadTransaction, parent: Vnode, name: string): Vnode | undefined {
    if (parent.kind === "entry") {
      const inode = lookUp(tx, parent.inode, name);
      return inode && entryVnode(inode);
    }
    if (parent.kind === "top") {
      const key = parseFolder(name);
      const record = typeof key === "number" ? tx.catalog.originById(key) : key && tx.catalog.origin(key);
      return record && folderOf(record) === name ? this.find(tx, 8 * record.id + Tag.ORIGIN) : undefined;
    }
    if (parent.kind === "buckets") {
      const record = parent.shelf.bucket(BUCKET_PREFIX + name).find(tx);
      return record && this.find(tx, 8 * record.id + Tag.NAMED_ROOT);
    }
    const index = ["buckets", ...FIXED_ROOTS].indexOf(name);
    return index < 0 ? undefined : this.find(tx, 8 * parent.id + Tag.BUCKETS + index);
  }

  /** Like `child`, for a caller who may go on to look up many other names in that directory. */
  childAmongMany(tx: ReadTransaction, parent: Vnode, name: string): Vnode | undefined {
    const child = this.child(tx, parent, name);
    if (child && parent.kind === "entry") this.#directories.noteLookup(tx, parent.inode);
    return child;
  }

  /** The names in a directory. */
  list(tx: ReadTransaction, directory: Vnode): readonly Listed[] {
    if (directory.kind === "entry") return this.#directories.entries(tx, directory.inode);
    return this.#upperNames(tx, directory).map((name) => ({ name }));
  }

  #upperNames(tx: ReadTransaction, directory: Exclude<Vnode, { kind: "entry" }>): string[] {
    if (directory.kind === "top") return tx.catalog.origins().map(folderOf);
    return directory.kind === "origin" ? ["buckets", ...FIXED_ROOTS] : directory.shelf.bucketNames();
  }

  /** What a name from an earlier `list` leads to now. Mostly that is the same inode, which is quicker to find. */
  listedChild(tx: ReadTransaction, parent: Vnode, { name, id }: Listed): Vnode | undefined {
    const inode = id === undefined ? undefined : tx.inodes.get(id);
    const isInPlace = parent.kind === "entry" && inode?.parent === parent.inode.id && inode.name === name;
    return isInPlace ? entryVnode(inode) : this.child(tx, parent, name);
  }

  stat(vnode: Vnode): Stat {
    const stored = vnode.kind === "entry" && vnode.inode !== EMPTY_ROOT ? vnode.inode : undefined;
    const directory = !stored || isDirectory(stored);
    const mode = this.#showsModes && stored ? stored.mode : 0;
    return {
      node: vnode.node,
      name: stored?.name || undefined,
      directory,
      size: directory ? 4096 : stored.size,
      // 1 for a directory tells tools that the count says nothing about its subdirectories.
      links: !directory && stored.parent === 0 ? 0 : 1,
      version: stored?.version ?? 0,
      mtime: stored?.mtime ?? this.#started,
      nanos: stored?.nanos ?? 0,
      ctime: stored?.ctime ?? this.#started,
      born: stored?.born ?? this.#started,
      atime: stored?.atime ?? undefined,
      permissions: permissionsOf(mode, directory),
      isLink: isLinkMode(mode),
    };
  }

  /** The quota that applies at a node, and the room left in it. */
  estimate(tx: ReadTransaction, vnode: Vnode): { quota: number; room: number } {
    if (vnode.kind === "top") return storeEstimate(this.#volume);
    if (vnode.kind !== "entry") return vnode.shelf.bucket("temporary").estimate();
    return this.bucketAt(tx, vnode).estimate();
  }

  bucketAt(tx: ReadTransaction, { rootOf, inode: { bottle } }: Vnode & { kind: "entry" }): Bucket {
    return rootOf ?? new Bucket(this.#volume, ownerOf(tx, bottle), bucketOf(tx, bottle).name);
  }
}
