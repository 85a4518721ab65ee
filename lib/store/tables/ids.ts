// The source of ids.
import type { Database } from "../connection/database.ts";

const BLOCK = 1024;

/** Hands out ids that are never used twice in a store. It takes them in blocks, to spare most commits a page. */
export class Ids {
  readonly #db: Database;
  #next = 0;
  #end = 0;

  constructor(db: Database) {
    this.#db = db;
  }

  next(): number {
    if (this.#next === this.#end) {
      this.#db.run("UPDATE settings SET value = value + ? WHERE name = 'next_id'", BLOCK);
      this.#end = this.#db.value("SELECT value FROM settings WHERE name = 'next_id'")!;
      this.#next = this.#end - BLOCK;
      this.#db.onRollback(() => this.#next = this.#end);
    }
    return this.#next++;
  }
}
