// The `records` table: keys and values, in order, in spaces of their own.

import { crc32, Fault, Pager, rowChecksum } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";
import { predatesChecksum } from "../format/format_1.ts";

/** What is kept under a key. */
export interface RecordBody {
  /** Bytes, which are never empty, or well-formed text. Null hides the key's record in a lower layer. */
  readonly value: Uint8Array | string | null;
  /** What it costs in quota. */
  readonly cost: number;
  /** The content that holds its long part, which it owns; 0 for none. */
  readonly content: number;
  /** The length of that content. */
  readonly size: number;
}

/** A key has no NUL and nothing from U+D800 on, so that SQLite and JavaScript put keys in the same order. */
export interface StoredRecord extends RecordBody {
  readonly key: string;
}

/** The keys from `from` up to, but without, `to`. */
export interface KeySpan {
  readonly from: string;
  readonly to: string;
}

/** What a record that has left the table leaves to be settled. */
export type Remains = Pick<RecordBody, "cost" | "content">;

type RecordRow = [
  key: string,
  checksum: number | null,
  cost: number,
  content: number,
  size: number,
  value: RecordBody["value"],
];

const SELECT = "SELECT key, checksum, cost, content, size, value FROM records WHERE space = ?";
const IN_SPAN = "key >= ? AND key < ?";
const SCAN_UP = `${SELECT} AND ${IN_SPAN} ORDER BY key LIMIT +?`;
const SCAN_DOWN = `${SELECT} AND ${IN_SPAN} ORDER BY key DESC LIMIT +?`;
const GET = `${SELECT} AND key = ?`;
const COPY = `INSERT OR REPLACE INTO records
  SELECT ?, key, (checksum + ?) & 1073741823, cost, content, size, value FROM records WHERE space = ?`;

/**
 * Covers the place of a value as well as its bytes, so that damage cannot give one key another's value. The space is a
 * term of a sum, so that SQL can carry a checksum over to another. 30 bits make a small integer in JavaScript.
 */
function recordChecksum(space: number, key: string, { value, cost, content, size }: RecordBody): number {
  const ofValue = typeof value === "string" ? rowChecksum([], value) : value ? crc32(value) : -1;
  return (rowChecksum([ofValue, cost, content, size], key) + space) & 0x3fffffff;
}

/** Every record that leaves here has matched its checksum. */
export class RecordTable {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  #verified(space: number, row: RecordRow): StoredRecord {
    const [key, checksum, cost, content, size, value] = row;
    const record = { key, value, cost, content, size };
    const isWellFormed = typeof key === "string" && typeof value !== "number";
    const isSound = isWellFormed && checksum === recordChecksum(space, key, record);
    if (isSound || predatesChecksum(this.#db, { checksum })) return record;
    throw new Fault("damaged", "A stored value is damaged: its checksum does not match. Run originfs check.");
  }

  get(space: number, key: string): StoredRecord | undefined {
    const [row] = this.#db.arrays<RecordRow>(GET, space, key);
    return row && this.#verified(space, row);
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

  /** Returns what is left of the record that it replaces. */
  put(space: number, key: string, body: RecordBody): Remains | undefined {
    const { cost, content, size, value } = body;
    const checksum = recordChecksum(space, key, body);
    const sql = "INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?, ?, ?)";
    this.#db.commit.growth += 30 + key.length + (value?.length ?? 0);
    if (this.#db.run(sql, space, key, checksum, cost, content, size, value).changes > 0) return undefined;
    const old = this.remains(space, key);
    this.#db.run(
      "UPDATE records SET checksum = ?, cost = ?, content = ?, size = ?, value = ? WHERE space = ? AND key = ?",
      ...[checksum, cost, content, size, value, space, key],
    );
    return old;
  }

  /** What a record would leave to be settled, without reading its value. */
  remains(space: number, key: string): Remains | undefined {
    return this.#db.get("SELECT cost, content FROM records WHERE space = ? AND key = ?", space, key);
  }

  delete(space: number, key: string): Remains | undefined {
    const old = this.remains(space, key);
    if (old) this.#db.run("DELETE FROM records WHERE space = ? AND key = ?", space, key);
    return old;
  }

  /** The last key of a space's first few records: at most `count`, and no more than make about `bytes`. */
  endOfBatch(space: number, count: number, bytes: number): string | undefined {
    // A running sum is slow, and mostly they all fit.
    const all = this.#db.get<{ last: string | null; cost: number }>(
      "SELECT max(key) AS last, total(cost) AS cost FROM (SELECT key, cost FROM records WHERE space = ? ORDER BY key LIMIT +?)",
      ...[space, count],
    )!;
    if (all.cost <= bytes) return all.last ?? undefined;
    return this.#db.value<string>(
      `SELECT max(key) FROM (
         SELECT key, sum(cost) OVER (ORDER BY key) - cost AS before
         FROM (SELECT key, cost FROM records WHERE space = ? ORDER BY key LIMIT +?)
       ) WHERE before < ?`,
      ...[space, count, bytes],
    );
  }

  /** Deletes a space's records up to a key. Returns their contents. */
  deleteThrough(space: number, last: string): number[] {
    const sql = "SELECT content FROM records WHERE space = ? AND key <= ? AND content != 0";
    const contents = this.#db.column(sql, space, last);
    this.#db.run("DELETE FROM records WHERE space = ? AND key <= ?", space, last);
    return contents;
  }

  /** Moves the records up to a key into the lowest layer. Returns their cost, and what is left of those they replace. */
  mergeThrough(upper: number, lowest: number, last: string): { cost: number; replaced: Remains[] } {
    const upperRows = "FROM records WHERE space = ? AND key <= ?";
    const cost = this.#db.value(`SELECT total(cost) ${upperRows}`, upper, last)!;
    const replaced = this.#db.all<Remains>(
      `SELECT cost, content FROM records WHERE space = ? AND key IN (SELECT key ${upperRows})`,
      ...[lowest, upper, last],
    );
    this.#db.run(
      `DELETE FROM records WHERE space = ? AND key IN (SELECT key ${upperRows} AND value IS NULL)`,
      ...[lowest, upper, last],
    );
    this.#db.run(`${COPY} AND key <= ? AND value IS NOT NULL`, lowest, lowest - upper, upper, last);
    this.#db.run(`DELETE ${upperRows}`, upper, last);
    return { cost, replaced };
  }

  /** Copies a space into an empty one. `copyContent` gives each copy a content of its own. */
  copy(source: number, target: number, copyContent: (content: number) => number): void {
    const { changes } = this.#db.run(`${COPY} AND content = 0`, target, target - source, source);
    this.#db.commit.growth += 100 * Number(changes);
    const sql = `${SELECT} AND key > ? AND content != 0 ORDER BY key LIMIT +?`;
    const withContent = new Pager<StoredRecord>((last, limit) =>
      this.#db.arrays<RecordRow>(sql, source, last?.key ?? "", limit).map((row) => this.#verified(source, row))
    );
    for (const record of withContent) this.put(target, record.key, { ...record, content: copyContent(record.content) });
  }
}
