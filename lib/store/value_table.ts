import type { Database } from "./database.ts";
import type { Disk } from "./disk.ts";

// UTF-16 in blobs, since SQLite's text would turn every lone surrogate into the same character.
function encode(text: string): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i));
  return new Uint8Array(view.buffer);
}

function decode(bytes: Uint8Array): string {
  let text = "";
  for (let i = 0; i < bytes.length; i += 2) text += String.fromCharCode(bytes[i] << 8 | bytes[i + 1]);
  return text;
}

/** The `shared_values` table: each origin's Shared Storage. */
export class ValueTable {
  readonly #db: Database;
  readonly #disk: Disk;

  constructor(db: Database, disk: Disk) {
    this.#db = db;
    this.#disk = disk;
  }

  get(origin: number, key: string): string | undefined {
    const sql = "SELECT value FROM shared_values WHERE origin = ? AND key = ?";
    const bytes = this.#db.value<Uint8Array>(sql, origin, encode(key));
    return bytes && decode(bytes).slice(1);
  }

  entries(origin: number): [string, string][] {
    const sql = "SELECT key, value FROM shared_values WHERE origin = ? ORDER BY key";
    return this.#db.all<Record<string, Uint8Array>>(sql, origin).map((
      row,
    ) => [decode(row.key), decode(row.value).slice(1)]);
  }

  set(origin: number, key: string, value: string): void {
    // The leading byte order mark keeps the blob from being empty, which some drivers would bind as NULL.
    this.#db.run(
      "INSERT OR REPLACE INTO shared_values VALUES (?, ?, ?)",
      origin,
      encode(key),
      encode(`\ufeff${value}`),
    );
    this.#disk.grow(2 * (key.length + value.length));
  }

  delete(origin: number, key: string): void {
    this.#db.run("DELETE FROM shared_values WHERE origin = ? AND key = ?", origin, encode(key));
  }

  /** Deletes all of an origin's values. Returns how many there were, and their keys' and values' total length. */
  clear(origin: number): { count: number; length: number } {
    const totals = this.#db.get<{ count: number; length: number }>(
      `SELECT count(*) AS count, total(length(key) + length(value) - 2) / 2 AS length
       FROM shared_values WHERE origin = ?`,
      origin,
    )!;
    this.#db.run("DELETE FROM shared_values WHERE origin = ?", origin);
    return totals;
  }
}
