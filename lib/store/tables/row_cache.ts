// Rows that a connection has read, kept until another connection commits or this one rolls back.
import type { Database } from "../connection/database.ts";

const LIMIT = 4096;

/** A bounded cache, which also remembers that a row is missing. */
export class RowCache<Key, Row> {
  readonly #rows = new Map<Key, Row>();

  constructor(db: Database) {
    db.cache(() => this.clear());
  }

  get(key: Key, load: () => Row): Row {
    const cached = this.#rows.get(key);
    if (cached !== undefined || this.#rows.has(key)) return cached as Row;
    const row = load();
    this.set(key, row);
    return row;
  }

  set(key: Key, row: Row): void {
    if (this.#rows.size >= LIMIT) this.clear();
    this.#rows.set(key, row);
  }

  forget(key: Key): void {
    this.#rows.delete(key);
  }

  clear(): void {
    this.#rows.clear();
  }
}
