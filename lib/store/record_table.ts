// The `records` table: keys and values of bytes, in order, in spaces of their own.
import { crc32, Fault, rowChecksum } from "../base/mod.ts";
import type { Database } from "./database.ts";
import { predatesChecksum } from "./format_1.ts";

/** A key and its value. Neither is empty, because some drivers bind an empty blob as NULL. */
export interface StoredRecord {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
}

type RecordRow = StoredRecord & { checksum: number | null };

/** Covers the place of a value as well as its bytes, so that damage cannot give one key another's value. */
function recordChecksum(space: number, { key, value }: StoredRecord): number {
  return rowChecksum([space, crc32(key), crc32(value)], "");
}

/** Every record that leaves here has matched its checksum. */
export class RecordTable {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  #verified(space: number, row: RecordRow): StoredRecord {
    const isWellFormed = ArrayBuffer.isView(row.key) && ArrayBuffer.isView(row.value);
    if (isWellFormed && (row.checksum === recordChecksum(space, row) || predatesChecksum(this.#db, row))) return row;
    throw new Fault("damaged", "A stored value is damaged: its checksum does not match. Run originfs check.");
  }

  get(space: number, key: Uint8Array): Uint8Array | undefined {
    const sql = "SELECT key, value, checksum FROM records WHERE space = ? AND key = ?";
    const row = this.#db.get<RecordRow>(sql, space, key);
    return row && this.#verified(space, row).value;
  }

  /** Up to `limit` records in order of key, from the first or after the given one. */
  after(space: number, key: Uint8Array | undefined, limit: number): StoredRecord[] {
    // Any text sorts before every blob.
    const sql = "SELECT key, value, checksum FROM records WHERE space = ? AND key > ? ORDER BY key LIMIT +?";
    return this.#db.all<RecordRow>(sql, space, key ?? "", limit).map((row) => this.#verified(space, row));
  }

  put(space: number, record: StoredRecord): void {
    const { key, value } = record;
    const fields = [space, key, recordChecksum(space, record), value];
    this.#db.run("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)", ...fields);
    this.#db.commit.growth += 30 + key.length + value.length;
  }

  delete(space: number, key: Uint8Array): void {
    this.#db.run("DELETE FROM records WHERE space = ? AND key = ?", space, key);
  }

  /** Deletes some of a space's records: as many as make about `bytes`, and at least one. Returns how many. */
  deleteSome(space: number, bytes: number): number {
    const sql = "SELECT 256 + length(key) + length(value) FROM records WHERE space = ? ORDER BY key LIMIT 256";
    const sizes = this.#db.column(sql, space);
    let count = 0;
    for (let total = 0; count < sizes.length && total < bytes; count++) total += sizes[count];
    this.#db.run(
      "DELETE FROM records WHERE space = ? AND key IN (SELECT key FROM records WHERE space = ? ORDER BY key LIMIT +?)",
      ...[space, space, count],
    );
    return count;
  }
}
