// The `unlinked` table: data that no name leads to. A live holder is staging it or has it open, or it is garbage.
import type { Database } from "../connection/database.ts";
import { BOTTLES_OF_LISTED_IDS, type IdList, LISTED_IDS } from "./id_list.ts";

/** The holder of garbage. */
const NOBODY = 0;

/** The kind of a run of bytes. Every other kind is that of a bottle, whose own code knows how to free it. */
export const CONTENT = "content";

/** Something unlinked. */
export interface UnlinkedItem {
  readonly kind: string;
  /** A content, the top inode of a tree, or a space of records. */
  readonly id: number;
  /** The bottle that it goes with; 0 for garbage that belongs to none. */
  readonly bottle: number;
  /** 1 if that bottle's account counts it, and gets it back as it is freed. */
  readonly billed: number;
}

/** Keeps track of unlinked data, so that none is lost to the disk when its holder dies. */
export class Unlinked {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  keep({ kind, id, bottle, billed }: UnlinkedItem, holder: number): void {
    this.#db.run("INSERT OR REPLACE INTO unlinked VALUES (?, ?, ?, ?, ?)", holder, billed, id, kind, bottle);
  }

  /** Hands an item that is not on the list to the collector. */
  discard(item: UnlinkedItem): void {
    this.keep(item, NOBODY);
    this.#db.commit.leavesGarbage = true;
  }

  /** Takes an item off the list, because it has been published or freed. Returns whether `holder` still had it. */
  take({ kind, id, billed }: UnlinkedItem, holder = NOBODY): boolean {
    const sql = "DELETE FROM unlinked WHERE holder = ? AND billed = ? AND id = ? AND kind = ?";
    return this.#db.run(sql, holder, billed, id, kind).changes > 0;
  }

  isHeld({ kind, id, billed }: UnlinkedItem, holder: number): boolean {
    const sql = "SELECT 1 FROM unlinked WHERE holder = ? AND billed = ? AND id = ? AND kind = ?";
    return this.#db.get(sql, holder, billed, id, kind) !== undefined;
  }

  discardAllOf(holder: number): void {
    const { changes } = this.#db.run("UPDATE unlinked SET holder = 0 WHERE holder = ?", holder);
    if (changes > 0) this.#db.commit.leavesGarbage = true;
  }

  /** Makes garbage of all that these buckets hold, and of all that anyone has staged for them. */
  discardBuckets(buckets: IdList): void {
    this.#db.run(`UPDATE unlinked SET holder = 0 WHERE holder > 0 AND bottle IN (${BOTTLES_OF_LISTED_IDS})`, buckets);
    this.#db.run(
      `INSERT OR REPLACE INTO unlinked SELECT 0, 0, root, kind, id FROM bottles WHERE bucket IN (${LISTED_IDS})`,
      buckets,
    );
    this.#db.commit.leavesGarbage = true;
  }

  /** Some piece of garbage. What still counts against a quota comes first. */
  nextGarbage(): UnlinkedItem | undefined {
    return this.#db.get("SELECT * FROM unlinked WHERE holder = 0 ORDER BY billed DESC, id DESC LIMIT 1");
  }

  /** Whether an origin still pays for some garbage. */
  hasBilledGarbage(origin: number): boolean {
    const sql = `SELECT 1 FROM unlinked JOIN bottles ON bottles.id = bottle JOIN buckets ON buckets.id = bucket
      WHERE holder = 0 AND billed = 1 AND origin = ? LIMIT 1`;
    return this.#db.get(sql, origin) !== undefined;
  }

  holders(): number[] {
    return this.#db.column("SELECT DISTINCT holder FROM unlinked WHERE holder > 0");
  }
}
