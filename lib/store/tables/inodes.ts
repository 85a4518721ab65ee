// The rows of files and directories.
import { Fault, quote, rowChecksum } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";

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
}

/** An inode as stored. */
export type InodeRow = Inode & { checksum: number };

const CACHE_LIMIT = 6000;

/** A row in the order of `SELECT`. */
type Fields = [id: number, parent: number, key: string, name: string, ...numbers: number[]];

const SELECT =
  "SELECT id, parent, key, name, bottle, content, size, version, mtime, nanos, ctime, checksum FROM inodes";
const BY_ID = `${SELECT} WHERE id = ?`;
const BY_KEY = `${SELECT} WHERE parent = ? AND key = ?`;
const AFTER_KEY = `${SELECT} WHERE parent = ? AND key > ? ORDER BY key LIMIT +?`;

export function isDirectory(inode: Inode): boolean {
  return inode.content === 0;
}

/** The checksum over the fields that decide which bytes a path yields. */
function checksumOf(inode: Inode): number {
  return rowChecksum([inode.id, inode.parent, inode.bottle, inode.content, inode.size], `${inode.key}/${inode.name}`);
}

/** Whether a row matches its checksum, and holds numbers where it should. */
export function isSound(row: InodeRow): boolean {
  return matches(row, row.checksum);
}

function matches(inode: Inode, checksum: number): boolean {
  const { parent, bottle, content, size, version, mtime, nanos, ctime } = inode;
  return checksum === checksumOf(inode) &&
    [parent, bottle, content, size, version, mtime, nanos, ctime].every(Number.isSafeInteger);
}

/** The `inodes` table, behind a cache that lasts until another connection commits. */
export class Inodes {
  readonly #db: Database;

  readonly #byId = new Map<number, Inode>();
  readonly #byKey = new Map<string, number>();

  constructor(db: Database) {
    this.#db = db;
    db.cache(() => this.#clear());
  }

  #clear(): void {
    this.#byId.clear();
    this.#byKey.clear();
  }

  #remember(inode: Inode): Inode {
    if (this.#byId.size >= CACHE_LIMIT) this.#clear();
    this.#byId.set(inode.id, inode);
    this.#byKey.set(`${inode.parent}/${inode.key}`, inode.id);
    return inode;
  }

  #accept(row: Fields): Inode {
    const [id, parent, key, name, bottle, content, size, version, mtime, nanos, ctime, checksum] = row;
    const inode = { id, parent, key, name, bottle, content, size, version, mtime, nanos, ctime };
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
    const id = this.#byKey.get(`${parent}/${key}`);
    if (id !== undefined) return this.get(id);
    const [row] = this.#db.arrays<Fields>(BY_KEY, parent, key);
    return row && this.#accept(row);
  }

  /** Up to `limit` children in key order. Resuming by key is what keeps a listing right while entries come and go. */
  children(parent: number, afterKey: string, limit: number): Inode[] {
    return this.#db.arrays<Fields>(AFTER_KEY, parent, afterKey, limit).map((row) => this.#accept(row));
  }

  /** The keys of all children, unverified, so that a rescue can try each on its own. */
  keys(parent: number): string[] {
    return this.#db.column<string>("SELECT key FROM inodes WHERE parent = ? ORDER BY key", parent);
  }

  insert(inode: Inode): Inode {
    const { id, parent, key, name, bottle, content, size, version, mtime, nanos, ctime } = inode;
    const fields = [id, parent, key, name, bottle, content, size, version, mtime, nanos, ctime, checksumOf(inode)];
    this.#db.run("INSERT INTO inodes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", ...fields);
    this.#db.commit.growth += 100 + 3 * name.length + 6 * key.length;
    return this.#remember(inode);
  }

  /** Changes some fields of the inode as it is now. */
  update(id: number, change: Partial<Inode>): Inode {
    const old = this.get(id)!;
    const inode = changed(old, change);
    const { parent, key, name, bottle, content, size, version, mtime, nanos, ctime } = inode;
    // Naming these columns dirties a page of the index, so they are written only when they change.
    if (parent !== old.parent || key !== old.key) {
      this.#db.run("UPDATE inodes SET parent = ?, key = ? WHERE id = ?", parent, key, id);
      this.#byKey.delete(`${old.parent}/${old.key}`);
    }
    this.#db.run(
      `UPDATE inodes SET name = ?, bottle = ?, content = ?, size = ?, version = ?, mtime = ?, nanos = ?, ctime = ?,
       checksum = ? WHERE id = ?`,
      ...[name, bottle, content, size, version, mtime, nanos, ctime, checksumOf(inode), id],
    );
    return this.#remember(inode);
  }

  delete(inode: Inode): void {
    this.#db.run("DELETE FROM inodes WHERE id = ?", inode.id);
    this.#byId.delete(inode.id);
    this.#byKey.delete(`${inode.parent}/${inode.key}`);
  }
}

/** Spelled out so that every inode has one shape, which keeps the code that reads them fast. */
function changed(old: Inode, change: Partial<Inode>): Inode {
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
  };
}
