// The tree that a server shows.
import { etagOf } from "../api/url/mod.ts";
import { type Job, step } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import type { Path, Place } from "../files/mod.ts";
import { existing, inodeOf, PosixFileSystem, type Reached, Refusal, type Stat, Subtree } from "../posix/mod.ts";
import { encodePath, IDLE_TIMEOUT } from "../server/mod.ts";
import { replacementCheck, type StorageKey } from "../store/mod.ts";
import { BoundedMap } from "./bounded_map.ts";
import { DavLocks } from "./locks.ts";
import { Spellings } from "./spellings.ts";
import { HttpError } from "./status.ts";

const MAX_PROPERTY_BYTES = 8 * 1024 * 1024;

/** What a server shows, and how. */
export interface ShareOptions {
  /** Shows one origin, with its roots at the top. */
  only?: StorageKey;
  readOnly: boolean;
  /** For how many milliseconds a request's body may stop coming. */
  idleTimeout?: number;
}

/** The mount's tree, and what the server remembers about it. */
export class Share {
  readonly volume: Volume;
  /** The path of the top, without a slash at its end. */
  readonly prefix: string;
  readonly readOnly: boolean;
  readonly idleTimeout: number;
  readonly fs: PosixFileSystem;
  readonly tree: Subtree;
  readonly spellings: Spellings;
  /** @throws {Fault} If the store's file has been replaced. */
  readonly assertInPlace: () => void;
  readonly locks: DavLocks = new DavLocks();
  /** By node, the properties that clients have set: the XML of each, under that of its empty element. */
  readonly properties: BoundedMap<number, Map<string, string>> = new BoundedMap(MAX_PROPERTY_BYTES);

  constructor(volume: Volume, prefix: string, { only, readOnly, idleTimeout = IDLE_TIMEOUT }: ShareOptions) {
    this.volume = volume;
    this.prefix = prefix;
    this.readOnly = readOnly || volume.readOnly;
    this.idleTimeout = idleTimeout;
    this.fs = new PosixFileSystem(volume, { only });
    this.tree = new Subtree(this.fs, []);
    this.spellings = new Spellings(this.tree);
    this.assertInPlace = replacementCheck(volume.path);
  }

  /** Calls into the core, with a job or with the one step of one. Other requests go on while the store is busy. */
  call<T>(work: Job<T> | (() => T)): Promise<T> {
    return this.volume.runAsync(typeof work === "function" ? step(work) : work);
  }

  /** Follows a path as a client spells it. Undefined if a folder on the way is missing. */
  follow(path: Path): Reached | undefined {
    try {
      return this.fs.together("read", () => this.tree.reach(`/${this.spellings.asStored(path).join("/")}`));
    } catch (error) {
      if (error instanceof Refusal && ["ENOENT", "ENOTDIR"].includes(error.code)) return undefined;
      throw error;
    }
  }

  /** The path under which a requested path's locks are kept. */
  namesOf(path: Path): Path {
    return this.follow(path)?.names ?? path;
  }

  /** @throws {Refusal} Unless something is at a path. */
  find(path: Path): Reached & { stat: Stat } {
    const reached = this.follow(path);
    if (!reached) throw new Refusal("ENOENT");
    return { ...reached, stat: existing(reached) };
  }

  /** @throws {HttpError} Unless a path is in a folder that exists. */
  findSlot(path: Path): Reached & { parent: number } {
    const reached = this.follow(path);
    if (!reached) throw new HttpError(409, "The folder that it would be in does not exist");
    if (reached.parent === undefined) throw new HttpError(403, "The top folder cannot be changed");
    return { ...reached, parent: reached.parent };
  }

  /** @throws {Refusal} If the slot is above the file systems. */
  placeOf({ parent, name }: Reached): Place {
    return this.fs.placeIn(parent!, name);
  }

  /** It needs no escaping in XML. */
  href(path: Path, isFolder: boolean): string {
    return `${this.prefix}/${encodePath(isFolder && path.length > 0 ? [...path, ""] : path)}`;
  }
}

/** The ETag of a file or a folder. A file's is the same as in the response to a GET. */
export function etagFor({ node, version, ctime }: Stat): string {
  return etagOf({ id: inodeOf(node) ?? node, version, ctime });
}
