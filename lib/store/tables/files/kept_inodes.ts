// Inodes as they were at a checkpoint: a space of records, keyed by their ids.
//
// It begins as an empty copy of a bottle's inodes, as copy_table.ts describes for records. Before an inode first
// changes, it is set aside there, with a content that shares its chunks. One that is new gets a tombstone.

import { Pager } from "../../../base/mod.ts";
import type { Database } from "../../connection/database.ts";
import type { CopyTable } from "../records/copy_table.ts";
import type { Extents } from "./extents.ts";
import type { Ids } from "../ids.ts";
import type { Inode, InodeFields, InodeKeeper } from "./inodes.ts";
import type { StoredRecord } from "../records/record_rows.ts";
import { type RecordTable, TOMBSTONE } from "../records/record_table.ts";

/** What is kept of an inode. Its content is 0 if it has no bytes. */
export type KeptInode =
  & Pick<Inode, "id" | "parent" | "name" | "size" | "content" | "version" | "mtime" | "nanos" | "mode">
  & { readonly isDirectory: boolean };

const keyOf = (id: number): string => id.toString(36);
/** What stands for a bottle's inodes in a chain of copies. No space has a negative id. */
const sourceOf = (bottle: number): number => -bottle;

function decode({ key, value, content }: StoredRecord): KeptInode | null {
  if (value === null) return null;
  const [parent, name, isDirectory, size, version, mtime, nanos, mode] = JSON.parse(value as string);
  return { id: parseInt(key, 36), parent, name, isDirectory, size, content, version, mtime, nanos, mode };
}

/** Keeps checkpoints' inodes, and reads them. */
export class KeptInodes implements InodeKeeper {
  readonly #db: Database;
  readonly #records: RecordTable;
  readonly #copies: CopyTable;
  readonly #extents: Extents;
  readonly #ids: Ids;

  constructor(db: Database, records: RecordTable, copies: CopyTable, extents: Extents, ids: Ids) {
    this.#db = db;
    this.#records = records;
    this.#copies = copies;
    this.#extents = extents;
    this.#ids = ids;
  }

  /** Makes a space that keeps a bottle's inodes as they are now. Given them all as `whole`, it relies on nothing. */
  begin(bottle: number, whole?: Iterable<Inode>): number {
    const space = this.#ids.next();
    this.#copies.add(space, sourceOf(bottle));
    if (!whole) return space;
    for (const inode of whole) this.#store(space, inode);
    this.#copies.setSource(space, undefined);
    return space;
  }

  #store(space: number, inode: Inode): void {
    const { id, parent, name, version, mtime, nanos, mode } = inode;
    const isDirectory = inode.content === 0;
    const size = isDirectory ? 0 : inode.size;
    const content = size > 0 ? this.#ids.next() : 0;
    if (inode.isInline) this.#extents.addFromInode(inode, content);
    else if (content) this.#extents.share(inode.content, content, 0, size);
    const value = JSON.stringify([parent, name, isDirectory, inode.size, version, mtime, nanos, mode]);
    this.#records.addToCopy(space, keyOf(id), { value, cost: value.length, content, size });
  }

  setAside(inode: Inode): void {
    const space = this.#copies.copyOf(sourceOf(inode.bottle));
    if (space === undefined || this.#records.remains(space, keyOf(inode.id))) return;
    // This does not count as growth, or nothing could be deleted from a full disk.
    const { growth } = this.#db.commit;
    this.#store(space, inode);
    this.#db.commit.growth = growth;
  }

  entered({ id, bottle }: InodeFields): void {
    const space = this.#copies.copyOf(sourceOf(bottle));
    if (space !== undefined) this.#records.addToCopy(space, keyOf(id), TOMBSTONE);
  }

  left({ id, bottle }: Inode): void {
    const space = this.#copies.copyOf(sourceOf(bottle));
    if (space !== undefined) this.#records.dropTombstone(space, keyOf(id));
  }

  /** The bottle whose live inodes stand for those that a space lacks; undefined if it lacks none. */
  bottleOf(space: number): number | undefined {
    const end = this.#copies.chainOf(space).at(-1)!;
    return end < 0 ? -end : undefined;
  }

  #layersOf(space: number): number[] {
    return this.#copies.chainOf(space).filter((layer) => layer > 0);
  }

  /** One inode that has been set aside. Null if it is newer than the space, and undefined if it has not changed. */
  get(space: number, id: number): KeptInode | null | undefined {
    for (const layer of this.#layersOf(space)) {
      const record = this.#records.get(layer, keyOf(id));
      if (record) return decode(record);
    }
  }

  /** All that have been set aside or are newer, by id. */
  all(space: number): Map<number, KeptInode | null> {
    const found = new Map<number, KeptInode | null>();
    for (const layer of this.#layersOf(space)) {
      const records = new Pager<StoredRecord>((last, limit) =>
        this.#records.scan(layer, { from: last ? `${last.key}\x01` : "", to: "~" }, false, limit)
      );
      for (const record of records) {
        const id = parseInt(record.key, 36);
        if (!found.has(id)) found.set(id, decode(record));
      }
    }
    return found;
  }
}
