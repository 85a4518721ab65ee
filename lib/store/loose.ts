import type { Database } from "./database.ts";

/** A tree of inodes, or a content, that no path reaches. */
export interface LooseItem {
  kind: "inode" | "content";
  id: number;
}

/** The `loose` table: data that a live holder is staging or still has open, and garbage, whose holder is 0. */
export class Loose {
  /** Whether this connection has made garbage that it has yet to collect. */
  pending = false;
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  keep(kind: LooseItem["kind"], id: number, holder: number): void {
    this.#db.run("INSERT OR REPLACE INTO loose VALUES (?, ?, ?)", kind, id, holder);
  }

  discard(kind: LooseItem["kind"], id: number): void {
    this.keep(kind, id, 0);
    this.pending = true;
  }

  /** Takes an item off the list, because it has been published or freed. Returns whether `holder` still had it. */
  take(kind: LooseItem["kind"], id: number, holder: number): boolean {
    return this.#db.run("DELETE FROM loose WHERE kind = ? AND id = ? AND holder = ?", kind, id, holder).changes > 0;
  }

  discardAllOf(holder: number): void {
    if (this.#db.run("UPDATE loose SET holder = 0 WHERE holder = ?", holder).changes > 0) this.pending = true;
  }

  /** Some piece of garbage. Trees come first, because they still count against a quota. */
  nextGarbage(): LooseItem | undefined {
    return this.#db.get<LooseItem>("SELECT kind, id FROM loose WHERE holder = 0 ORDER BY kind DESC, id DESC LIMIT 1");
  }

  holders(): number[] {
    return this.#db.column("SELECT DISTINCT holder FROM loose WHERE holder != 0");
  }
}
