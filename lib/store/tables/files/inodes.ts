// The rows of files and directories.
import { Fault, quote, rowChecksum } from "../../../base/mod.ts";
import type { Database } from "../../connection/database.ts";
import { bytesChecksum, verifiedBytes } from "./extents.ts";

/** A file of up to this many bytes may have them in its own row, which spares each change two tables. */
export const MAX_INLINE_BYTES = 2048;

/** A file or a directory. */
export interface Inode {
  readonly id: number;
  /** 0 for a bottle's root and for the top of an unlinked tree. */
  readonly parent: number;
  /** What the bucket's name rule makes of `name`; unique within the parent. */
  readonly key: string;
  readonly name: string;
  /** The bottle that pays for it. */
  readonly bottle: number;
  /** The id of a file's extents; 0 for a directory. */
  readonly content: number;
  /** Bytes in a file, entries in a directory. */
  readonly size: number;
  /** Rises with every change of content. */
  readonly version: number;
  /** Milliseconds since 1970, and nanoseconds past that. */
  readonly mtime: number;
  readonly nanos: number;
  /** When the inode last changed in any way. */
  readonly ctime: number;
  /** When it was made. */
  readonly born: number;
  /** The access time that a program has set. Without one it is the modification time, since reads are not recorded. */
  readonly atime: number | null;
  /** Its permissions, and whether it is a link; 0 for the default. lib/files/modes.ts knows the bits. */
  readonly mode: number;
  /** Whether the file's bytes are in its row. Its content then has no extents. */
  readonly isInline: boolean;
}

/** An inode's fields, apart from its bytes. */
export type InodeFields = Omit<Inode, "isInline">;

/** What a list on a screen needs of an inode. */
export type Outline = Pick<Inode, "id" | "key" | "name" | "content" | "size" | "mtime" | "mode">;

/** An inode as stored. */
export type InodeRow = InodeFields & { checksum: number };

/** The fields to change. `data` is all of the file's bytes, to keep in its row, or null if the row is to have none. */
export type InodeChange = Partial<InodeFields> & { readonly data?: Uint8Array | null };

/** The inode at the top of the tree that another is in, and the path from there: "/a/b", or "" for the top itself. */
export interface Ancestry {
  /** Undefined if a directory on the way has been deleted. */
  readonly top: number | undefined;
  readonly path: string;
}

/** Hears of every change, for the sake of checkpoints. */
export interface InodeKeeper {
  /** The inode's row or extents are about to change. */
  setAside(inode: Inode): void;
  /** It has been made in a bottle, or moved there. */
  entered(inode: InodeFields): void;
  /** It is deleted, or moved to another bottle. */
  left(inode: Inode): void;
}

const CACHE_LIMIT = 6000;

/** A row in the order of `SELECT`. */
type Fields = [id: number, parent: number, key: string, name: string, atime: number | null, ...numbers: number[]];

/** The columns of an `InodeRow`. */
export const INODE_COLUMNS =
  "id, parent, key, name, atime, bottle, content, size, version, mtime, nanos, ctime, born, mode, checksum";

const SELECT = `SELECT ${INODE_COLUMNS}, data IS NOT NULL FROM inodes`;
const BY_ID = `${SELECT} WHERE id = ?`;
const BY_KEY = `${SELECT} WHERE parent = ? AND key = ?`;
const AFTER_KEY = `${SELECT} WHERE parent = +? AND key > ? ORDER BY key LIMIT +?`;
const INSERT = `INSERT INTO inodes (${INODE_COLUMNS}, data_checksum, data) VALUES (?${", ?".repeat(16)})`;
const SET_FIELDS = "bottle = ?, content = ?, size = ?, version = ?, mtime = ?, nanos = ?, ctime = ?, checksum = ?";
const UPDATE = `UPDATE inodes SET ${SET_FIELDS} WHERE id = ?`;
const UPDATE_WITH_DATA = `UPDATE inodes SET ${SET_FIELDS}, data_checksum = ?, data = ? WHERE id = ?`;

export function isDirectory(inode: Pick<Inode, "content">): boolean {
  return inode.content === 0;
}

/** The checksum over the fields that decide which bytes a path yields. */
function checksumOf(inode: InodeFields): number {
  const numbers = [inode.id, inode.parent, inode.bottle, inode.content, inode.size];
  // With the default mode a row has the checksum that format 2 gave it.
  if (inode.mode !== 0) numbers.push(inode.mode);
  return rowChecksum(numbers, `${inode.key}/${inode.name}`);
}

/** Whether a row matches its checksum, and holds numbers where it should. */
export function isSound(row: InodeRow): boolean {
  return matches(row, row.checksum);
}

function matches(inode: InodeFields, checksum: number): boolean {
  const { parent, bottle, content, size, version, mtime, nanos, ctime, born, atime, mode } = inode;
  return checksum === checksumOf(inode) && Number.isFinite(atime ?? 0) &&
    [parent, bottle, content, size, version, mtime, nanos, ctime, born, mode].every(Number.isSafeInteger);
}

/** The `inodes` table, behind a cache that lasts until another connection commits. No change reaches a checkpoint. */
export class Inodes {
  readonly #db: Database;
  readonly #kept: InodeKeeper;

  readonly #byId = new Map<number, Inode>();
  readonly #byKey = new Map<string, number>();
  /** The latest parent and key that had no entry. Whoever creates one has mostly just looked for it. */
  #missing: string | undefined;
  /** The latest directory whose ancestry was followed. The next entry is mostly in it, or just below it. */
  #traced: { id: number; ancestry: Ancestry } | undefined;

  constructor(db: Database, kept: InodeKeeper) {
    this.#db = db;
    this.#kept = kept;
    db.cache(() => this.#clear());
  }

  #clear(): void {
    this.#byId.clear();
    this.#byKey.clear();
    this.#missing = undefined;
    this.#traced = undefined;
  }

  #remember(inode: Inode): Inode {
    if (this.#byId.size >= CACHE_LIMIT) this.#clear();
    const place = `${inode.parent}/${inode.key}`;
    this.#byId.set(inode.id, inode);
    this.#byKey.set(place, inode.id);
    if (place === this.#missing) this.#missing = undefined;
    return inode;
  }

  #accept(row: Fields): Inode {
    const [id, parent, key, name, atime, bottle, content, size, version, mtime, nanos, ctime, born, mode, ...rest] =
      row;
    const [checksum, hasData] = rest;
    const isInline = hasData === 1;
    const inode = {
      id,
      parent,
      key,
      name,
      bottle,
      content,
      size,
      version,
      mtime,
      nanos,
      ctime,
      born,
      atime,
      mode,
      isInline,
    };
    if (matches(inode, checksum)) return this.#remember(inode);
    throw new Fault("damaged", `The entry ${quote(String(name))} is damaged: its checksum does not match`);
  }

  get(id: number): Inode | undefined {
    const cached = this.#byId.get(id);
    if (cached) return cached;
    const [row] = this.#db.arrays<Fields>(BY_ID, id);
    return row && this.#accept(row);
  }

  child(parent: number, key: string): Inode | undefined {
    const place = `${parent}/${key}`;
    const id = this.#byKey.get(place);
    if (id !== undefined) return this.get(id);
    if (place === this.#missing) return undefined;
    const [row] = this.#db.arrays<Fields>(BY_KEY, parent, key);
    if (!row) this.#missing = place;
    return row && this.#accept(row);
  }

  ancestryOf(inode: Inode): Ancestry {
    if (inode.parent === 0) return { top: inode.id, path: "" };
    const { top, path } = this.#trace(inode.parent);
    return { top, path: `${path}/${inode.name}` };
  }

  #trace(id: number): Ancestry {
    const known = this.#traced;
    if (id === known?.id) return known.ancestry;
    let path = "";
    let at = this.get(id);
    while (at && at.parent !== 0 && at.id !== known?.id) {
      path = `/${at.name}${path}`;
      at = this.get(at.parent);
    }
    const above = known && at?.id === known.id ? known.ancestry : { top: at?.id, path: "" };
    const ancestry = { top: above.top, path: above.path + path };
    this.#traced = at && { id, ancestry };
    return ancestry;
  }

  /** @throws {Fault} If the bytes in a file's row do not match their checksum. */
  inlineBytes({ id, content, size }: Inode): Uint8Array {
    const sql = "SELECT data_checksum, data FROM inodes WHERE id = ?";
    const [[checksum, data]] = this.#db.arrays<[number, Uint8Array]>(sql, id);
    return verifiedBytes(content, { start: 0, length: size, checksum, data })!;
  }

  /** Up to `limit` children in key order. Resuming by key is what keeps a listing right while entries come and go. */
  children(parent: number, afterKey: string, limit: number): Inode[] {
    return this.#db.arrays<Fields>(AFTER_KEY, parent, afterKey, limit).map((row) => this.#accept(row));
  }

  /** Like `children`, but faster, since they are neither verified nor cached. Nothing may be read or changed by them. */
  outlines(parent: number, afterKey: string, limit: number): Outline[] {
    const sql = "SELECT id, key, name, content, size, mtime, mode FROM inodes " +
      "WHERE parent = +? AND key > ? ORDER BY key LIMIT +?";
    const rows = this.#db.arrays<[number, string, string, ...number[]]>(sql, parent, afterKey, limit);
    return rows.map(([id, key, name, content, size, mtime, mode]) => ({ id, key, name, content, size, mtime, mode }));
  }

  /** The keys of all children, unverified, so that a rescue can try each on its own. */
  keys(parent: number): string[] {
    return this.#db.column<string>("SELECT key FROM inodes WHERE parent = +? ORDER BY key", parent);
  }

  /** `data` is all of a file's bytes, to keep in its row. */
  insert(fields: InodeFields, data: Uint8Array | null = null): Inode {
    const { id, parent, key, name, bottle, content, size, version, mtime, nanos, ctime, born, atime, mode } = fields;
    const numbers = [atime, bottle, content, size, version, mtime, nanos, ctime, born, mode, checksumOf(fields)];
    this.#db.run(INSERT, id, parent, key, name, ...numbers, data && bytesChecksum(content, 0, size, data), data);
    this.#kept.entered(fields);
    this.#db.commit.growth += 100 + 3 * name.length + 6 * key.length + (data?.length ?? 0);
    return this.#remember(changed(fields, {}, data !== null));
  }

  /** Must come before any change to the extents of a file that stays, so that a checkpoint can keep them. */
  beforeWrite(id: number): void {
    this.#kept.setAside(this.get(id)!);
  }

  /** Changes some fields of the inode as it is now. */
  update(id: number, change: InodeChange): Inode {
    const old = this.get(id)!;
    const { data } = change;
    const inode = changed(old, change, data === undefined ? old.isInline : data !== null);
    const { parent, key, name, bottle, content, size, version, mtime, nanos, ctime } = inode;
    this.#kept.setAside(old);
    if (bottle !== old.bottle) {
      this.#kept.left(old);
      this.#kept.entered(inode);
    }
    // Naming these columns dirties a page of the index, so they are written only when they change.
    if (parent !== old.parent || key !== old.key || name !== old.name) {
      this.#db.run("UPDATE inodes SET parent = ?, key = ?, name = ? WHERE id = ?", parent, key, name, id);
      this.#byKey.delete(`${old.parent}/${old.key}`);
      if (isDirectory(old)) this.#traced = undefined;
    }
    if (inode.mode !== old.mode || inode.atime !== old.atime) {
      this.#db.run("UPDATE inodes SET mode = ?, atime = ? WHERE id = ?", inode.mode, inode.atime, id);
    }
    const numbers = [bottle, content, size, version, mtime, nanos, ctime, checksumOf(inode)];
    if (data === undefined) {
      this.#db.run(UPDATE, ...numbers, id);
    } else {
      this.#db.run(UPDATE_WITH_DATA, ...numbers, data && bytesChecksum(content, 0, size, data), data, id);
      this.#db.commit.growth += data?.length ?? 0;
    }
    return this.#remember(inode);
  }

  /** The caller frees a file's extents afterwards. */
  delete(inode: Inode): void {
    this.#kept.setAside(inode);
    this.#kept.left(inode);
    this.#db.run("DELETE FROM inodes WHERE id = ?", inode.id);
    this.#byId.delete(inode.id);
    if (isDirectory(inode)) this.#traced = undefined;
    this.#byKey.delete(`${inode.parent}/${inode.key}`);
  }
}

/** Spelled out so that every inode has one shape, which keeps the code that reads them fast. */
function changed(old: InodeFields, change: InodeChange, isInline: boolean): Inode {
  return {
    id: old.id,
    parent: change.parent ?? old.parent,
    key: change.key ?? old.key,
    name: change.name ?? old.name,
    bottle: change.bottle ?? old.bottle,
    content: change.content ?? old.content,
    size: change.size ?? old.size,
    version: change.version ?? old.version,
    mtime: change.mtime ?? old.mtime,
    nanos: change.nanos ?? old.nanos,
    ctime: change.ctime ?? old.ctime,
    born: old.born,
    atime: change.atime ?? old.atime,
    mode: change.mode ?? old.mode,
    isInline,
  };
}
