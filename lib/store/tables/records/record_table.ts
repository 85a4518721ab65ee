// The `records` table: keys and values, in order, in spaces of their own.

import { Fault, Pager, type SqlValue } from "../../../base/mod.ts";
import type { Database } from "../../connection/database.ts";
import { predatesChecksum } from "../../format/format_1.ts";
import type { Contents } from "../files/contents.ts";
import type { CopyTable } from "./copy_table.ts";
import type { Ids } from "../ids.ts";
import { isNote, movedValue, toRow } from "./long_values.ts";
import { type KeySpan, type RecordBody, recordChecksum, type RowBody, type StoredRecord } from "./record_rows.ts";
import { RowCache } from "../row_cache.ts";

/** What a record that has left the table leaves to be settled. */
export type Remains = Pick<RecordBody, "cost" | "content">;

type RecordRow = [
  key: string,
  checksum: number | null,
  cost: number,
  content: number,
  size: number,
  value: RowBody["value"],
];

const SELECT = "SELECT key, checksum, cost, content, size, value FROM records WHERE space = +?";
const IN_SPAN = "key >= ? AND key < ?";
const THROUGH_KEY = "FROM records WHERE space = ? AND key <= ?";
const SCAN_UP = `${SELECT} AND ${IN_SPAN} ORDER BY key LIMIT +?`;
const SCAN_DOWN = `${SELECT} AND ${IN_SPAN} ORDER BY key DESC LIMIT +?`;
const FIRST_COSTS = "SELECT key, cost FROM records WHERE space = +? ORDER BY key LIMIT +?";
const GET = `${SELECT} AND key = ?`;
/** Takes the target, the difference from the source's id to the target's, and the source. */
const INTO_OTHER = `INTO records
  SELECT ?, key, (checksum + ?) & 1073741823, cost, content, size, value FROM records WHERE space = ?`;
const COPY_IF_MISSING = `INSERT OR IGNORE ${INTO_OTHER}`;

/** One statement for this many rows takes half the time of one for each. */
const GROUP_ROWS = 32;
const PUT_GROUP = `INSERT OR REPLACE INTO records VALUES ${Array(GROUP_ROWS).fill("(?, ?, ?, ?, ?, ?, ?)")}`;
const REMAINS_OF_GROUP = `SELECT cost, content FROM records WHERE space = ? AND key IN (${
  Array(GROUP_ROWS).fill("?")
})`;

export const TOMBSTONE: RowBody = { value: null, cost: 0, content: 0, size: 0 };

/** Every record that leaves here has matched its checksum. Every change leaves its space's copy as it was. */
export class RecordTable {
  readonly #db: Database;
  readonly #contents: Contents;
  readonly #copies: CopyTable;
  readonly #ids: Ids;
  /** Records of one root, the last that `getCached` was asked about. */
  readonly #cached: RowCache<string, StoredRecord | undefined>;
  #cachedSpace = 0;

  constructor(db: Database, contents: Contents, copies: CopyTable, ids: Ids) {
    this.#db = db;
    this.#contents = contents;
    this.#copies = copies;
    this.#ids = ids;
    this.#cached = new RowCache(db);
  }

  #verifiedRow(space: number, row: RecordRow): RowBody & { key: string } {
    const { 0: key, 1: checksum, 2: cost, 3: content, 4: size, 5: value } = row;
    const body = { key, value, cost, content, size };
    const isSound = typeof key === "string" && checksum === recordChecksum(space, key, body);
    if (isSound || predatesChecksum(this.#db, { checksum })) return body;
    throw new Fault("damaged", "A stored value is damaged: its checksum does not match. Run originfs check.");
  }

  #verified(space: number, row: RecordRow): StoredRecord {
    const body = this.#verifiedRow(space, row);
    if (typeof body.value !== "number") return body as StoredRecord;
    return { ...body, value: movedValue(body, body.value, this.#contents) };
  }

  get(space: number, key: string): StoredRecord | undefined {
    const [row] = this.#db.arrays<RecordRow>(GET, space, key);
    return row && this.#verified(space, row);
  }

  /** The same for a short record in a live root, which only `put` and `delete` change. */
  getCached(space: number, key: string): StoredRecord | undefined {
    if (this.#cachedSpace !== space) this.#cached.clear();
    this.#cachedSpace = space;
    return this.#cached.get(key, () => this.get(space, key));
  }

  #forget(space: number, key: string): void {
    if (space === this.#cachedSpace) this.#cached.forget(key);
  }

  /** Up to `limit` records of a span, from its start or from its end. */
  scan(space: number, { from, to }: KeySpan, backwards: boolean, limit: number): StoredRecord[] {
    const rows = this.#db.arrays<RecordRow>(backwards ? SCAN_DOWN : SCAN_UP, space, from, to, limit);
    return rows.map((row) => this.#verified(space, row));
  }

  /** The highest key of a space, also if it is a tombstone's; "" if there is none. */
  lastKey(space: number): string {
    return this.#db.value<string>("SELECT max(key) FROM records WHERE space = ?", space) ?? "";
  }

  count(space: number, { from, to }: KeySpan): number {
    return this.#db.value(`SELECT count(*) FROM records WHERE space = ? AND ${IN_SPAN}`, space, from, to)!;
  }

  /** The key that has `position` others of a span before it. */
  keyAt(space: number, { from, to }: KeySpan, position: number): string | undefined {
    const sql = `SELECT key FROM records WHERE space = +? AND ${IN_SPAN} ORDER BY key LIMIT 1 OFFSET +?`;
    return this.#db.value<string>(sql, space, from, to, position);
  }

  /** Returns whether the key was free. */
  #insert(space: number, key: string, row: RowBody): boolean {
    const sql = "INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?, ?, ?)";
    const checksum = recordChecksum(space, key, row);
    return this.#db.run(sql, space, key, checksum, row.cost, row.content, row.size, row.value).changes > 0;
  }

  #update(space: number, key: string, row: RowBody): void {
    const sql =
      "UPDATE records SET checksum = ?, cost = ?, content = ?, size = ?, value = ? WHERE space = ? AND key = ?";
    this.#db.run(sql, recordChecksum(space, key, row), row.cost, row.content, row.size, row.value, space, key);
  }

  /** For a key that is about to change. If the space's copy still relies on it, the record and its content move there. */
  #retire(space: number, key: string): Remains | undefined {
    const old = this.remains(space, key);
    const copy = this.#copies.copyOf(space);
    if (!old || copy === undefined) return old;
    const hasMoved = this.#db.run(`${COPY_IF_MISSING} AND key = ?`, copy, copy - space, space, key).changes > 0;
    return hasMoved ? { cost: old.cost, content: 0 } : old;
  }

  #hideFromCopy(space: number, newKey: string): void {
    const copy = this.#copies.copyOf(space);
    if (copy !== undefined) this.#insert(copy, newKey, TOMBSTONE);
  }

  #rowToStore(space: number, key: string, body: RecordBody): RowBody {
    this.#forget(space, key);
    const row = toRow(key, body, this.#contents, this.#ids);
    const valueLength = row.value === body.value ? body.value?.length ?? 0 : 0;
    if (!isNote(body)) this.#db.commit.growth += 30 + key.length + valueLength;
    return row;
  }

  /** Returns what is left of the record that it replaces. */
  put(space: number, key: string, body: RecordBody): Remains | undefined {
    const row = this.#rowToStore(space, key, body);
    if (this.#insert(space, key, row)) return void this.#hideFromCopy(space, key);
    const old = this.#retire(space, key);
    this.#update(space, key, row);
    return old;
  }

  /** `lastKey` is the highest that the space had before. */
  #putGroup(space: number, group: readonly StoredRecord[], lastKey: string): Remains[] {
    const areAllNew = group.every(({ key }) => key > lastKey);
    const replaced = areAllNew ? [] : this.#db.all<Remains>(REMAINS_OF_GROUP, space, ...group.map(({ key }) => key));
    const fields: SqlValue[] = [];
    for (const record of group) {
      const { key } = record;
      const row = this.#rowToStore(space, key, record);
      fields.push(space, key, recordChecksum(space, key, row), row.cost, row.content, row.size, row.value);
    }
    this.#db.run(PUT_GROUP, ...fields);
    return replaced;
  }

  /** The same for any number of records, of which no two have the same key. */
  putAll(space: number, records: readonly StoredRecord[]): Remains[] {
    const replaced: Remains[] = [];
    let done = 0;
    if (records.length >= GROUP_ROWS && this.#copies.copyOf(space) === undefined) {
      const lastKey = this.lastKey(space);
      for (; done + GROUP_ROWS <= records.length; done += GROUP_ROWS) {
        replaced.push(...this.#putGroup(space, records.slice(done, done + GROUP_ROWS), lastKey));
      }
    }
    for (; done < records.length; done++) {
      const old = this.put(space, records[done].key, records[done]);
      if (old) replaced.push(old);
    }
    return replaced;
  }

  /** What a record would leave to be settled, without reading its value. */
  remains(space: number, key: string): Remains | undefined {
    return this.#db.get("SELECT cost, content FROM records WHERE space = ? AND key = ?", space, key);
  }

  delete(space: number, key: string): Remains | undefined {
    const old = this.#retire(space, key);
    if (!old) return undefined;
    this.#forget(space, key);
    this.#db.run("DELETE FROM records WHERE space = ? AND key = ?", space, key);
    const copy = this.#copies.copyOf(space);
    if (copy !== undefined) this.dropTombstone(copy, key);
    return old;
  }

  /** Gives a copy what a key had before it changed, unless the copy has that already. */
  addToCopy(copy: number, key: string, row: RowBody): void {
    this.#insert(copy, key, row);
  }

  /** Otherwise keys that come and go would fill a copy with tombstones, outside the quota. */
  dropTombstone(copy: number, key: string): void {
    this.#db.run("DELETE FROM records WHERE space = ? AND key = ? AND value IS NULL", copy, key);
  }

  /** The last key of a space's first few records: at most `count`, and no more than make about `bytes`. */
  endOfBatch(space: number, count: number, bytes: number): string | undefined {
    // A running sum is slow, and mostly they all fit.
    const sql = `SELECT max(key) AS last, total(cost) AS cost FROM (${FIRST_COSTS})`;
    const all = this.#db.get<{ last: string | null; cost: number }>(sql, space, count)!;
    if (all.cost <= bytes) return all.last ?? undefined;
    return this.#db.value<string>(
      `SELECT max(key) FROM (
         SELECT key, sum(cost) OVER (ORDER BY key) - cost AS before
         FROM (${FIRST_COSTS})
       ) WHERE before < ?`,
      ...[space, count, bytes],
    );
  }

  /** Deletes a space's records up to a key, and frees their contents. Those that its copy relies on move there. */
  deleteThrough(space: number, last: string): void {
    const copy = this.#copies.copyOf(space);
    const contents = this.#db.column(
      `SELECT content FROM records AS own WHERE space = ? AND key <= ? AND content != 0
       AND (? IS NULL OR EXISTS (SELECT 1 FROM records WHERE space = ? AND key = own.key))`,
      ...[space, last, copy ?? null, copy ?? null],
    );
    if (copy !== undefined) this.#db.run(`${COPY_IF_MISSING} AND key <= ?`, copy, copy - space, space, last);
    this.#db.run("DELETE FROM records WHERE space = ? AND key <= ?", space, last);
    for (const content of contents) this.#contents.free(content);
  }

  /** Deletes all of a space's own records at once, with no regard for its copy. */
  clear(space: number): void {
    const contents = this.#db.column("SELECT content FROM records WHERE space = ? AND content != 0", space);
    this.#db.run("DELETE FROM records WHERE space = ?", space);
    for (const content of contents) this.#contents.free(content);
  }

  /** What the records of `upper`, up to a key, are about to replace in `lowest`. */
  #retireBelow(upper: number, lowest: number, last: string): Remains[] {
    if (this.#copies.copyOf(lowest) === undefined) {
      const sql = `SELECT cost, content FROM records WHERE space = ? AND key IN (SELECT key ${THROUGH_KEY})`;
      return this.#db.all(sql, lowest, upper, last);
    }
    const rows = this.#db.all<{ key: string; hides: number }>(
      `SELECT key, value IS NULL AS hides ${THROUGH_KEY}`,
      upper,
      last,
    );
    return rows.flatMap(({ key, hides }) => {
      const old = hides ? this.delete(lowest, key) : this.#retire(lowest, key);
      if (!old && !hides) this.#hideFromCopy(lowest, key);
      return old ?? [];
    });
  }

  /** Moves the records up to a key into the lowest layer. Returns their cost, and what is left of those they replace. */
  mergeThrough(upper: number, lowest: number, last: string): { cost: number; replaced: Remains[] } {
    const cost = this.#db.value(`SELECT total(cost) ${THROUGH_KEY}`, upper, last)!;
    const replaced = this.#retireBelow(upper, lowest, last);
    this.#db.run(
      `DELETE FROM records WHERE space = ? AND key IN (SELECT key ${THROUGH_KEY} AND value IS NULL)`,
      ...[lowest, upper, last],
    );
    const sql = `INSERT OR REPLACE ${INTO_OTHER} AND key <= ? AND value IS NOT NULL`;
    this.#db.run(sql, lowest, lowest - upper, upper, last);
    this.#db.run(`DELETE ${THROUGH_KEY}`, upper, last);
    return { cost, replaced };
  }

  /** Fills an empty space with what some layers show, which are given from the top down. Returns what that costs. */
  fill(target: number, layers: readonly number[]): number {
    for (const layer of layers) {
      this.#db.commit.growth += 100 * Number(this.#db.run(COPY_IF_MISSING, target, target - layer, layer).changes);
    }
    this.#db.run("DELETE FROM records WHERE space = ? AND value IS NULL", target);
    const sql = `${SELECT} AND key >= ? AND content != 0 ORDER BY key LIMIT +?`;
    const withContent = new Pager<RecordRow>((last, limit) =>
      this.#db.arrays(sql, target, last ? `${last[0]}\x01` : "", limit)
    );
    for (const row of withContent) {
      const body = this.#verifiedRow(target, row);
      this.#update(target, body.key, { ...body, content: this.#contents.copy(body.content) });
    }
    return this.#db.value("SELECT total(cost) FROM records WHERE space = ?", target)!;
  }
}
