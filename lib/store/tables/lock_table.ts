// The `locks` and `freezes` tables: what is open, in any process.
import type { Database } from "../connection/database.ts";
import { BOTTLES_OF_LISTED_IDS, type IdList } from "./id_list.ts";
import { RowCache } from "./row_cache.ts";

/** The `target` of a lock that only keeps its bottle from eviction. */
export const WHOLE_BOTTLE = 0;

/** Which row of `locks`. */
export interface LockKey {
  readonly bottle: number;
  /** What is locked: in a bottle of files, an inode. */
  readonly target: number;
  /** Negative for the one lock on a target that has credit, so that it sorts first. */
  readonly id: number;
}

/** One open thing, and the room reserved for its writer. */
export interface LockRecord extends LockKey {
  readonly holder: number;
  readonly mode: string;
  readonly reserved: number;
  /** The bytes of the file that its staged replacement may match without reserving them. */
  readonly credit: number;
}

/** All the locks on one target have the same mode, so reading the first is enough, however many there are. */
export class LockTable {
  readonly #db: Database;
  readonly #byId: RowCache<number, LockRecord | undefined>;
  readonly #firstByTarget: RowCache<number, LockRecord | undefined>;
  readonly #freezers: RowCache<number, number | undefined>;

  constructor(db: Database) {
    this.#db = db;
    this.#byId = new RowCache(db);
    this.#firstByTarget = new RowCache(db);
    this.#freezers = new RowCache(db);
  }

  get({ bottle, target, id }: LockKey): LockRecord | undefined {
    const sql = "SELECT * FROM locks WHERE bottle = ? AND target = ? AND id = ?";
    return this.#byId.get(id, () => this.#db.get(sql, bottle, target, id));
  }

  firstOn(bottle: number, target: number): LockRecord | undefined {
    const sql = "SELECT * FROM locks WHERE bottle = +? AND target = +? ORDER BY id LIMIT 1";
    return this.#firstByTarget.get(target, () => this.#db.get(sql, bottle, target));
  }

  anyIn(bottle: number): boolean {
    return this.#db.get("SELECT 1 FROM locks WHERE bottle = ? LIMIT 1", bottle) !== undefined;
  }

  /** Who has locks on the files below a directory, and in which modes. */
  below(bottle: number, directory: number): Pick<LockRecord, "holder" | "mode">[] {
    return this.#db.all(
      `WITH RECURSIVE above (id, holder, mode) AS (
         SELECT parent, holder, locks.mode FROM locks JOIN inodes ON inodes.id = target WHERE locks.bottle = ?
         UNION SELECT parent, holder, above.mode FROM above JOIN inodes USING (id)
       ) SELECT holder, mode FROM above WHERE id = ?`,
      bottle,
      directory,
    );
  }

  holders(): number[] {
    return this.#db.column("SELECT holder FROM locks UNION SELECT holder FROM freezes");
  }

  save(lock: LockRecord): void {
    const { bottle, target, id, holder, mode, reserved, credit } = lock;
    const fields = [bottle, target, id, holder, mode, reserved, credit];
    this.#db.run("INSERT OR REPLACE INTO locks VALUES (?, ?, ?, ?, ?, ?, ?)", ...fields);
    this.#byId.set(id, lock);
    this.#firstByTarget.forget(target);
  }

  delete({ bottle, target, id }: LockKey): void {
    this.#db.run("DELETE FROM locks WHERE bottle = ? AND target = ? AND id = ?", bottle, target, id);
    this.#byId.set(id, undefined);
    this.#firstByTarget.forget(target);
  }

  /** The holders, other than the given one, that have reserved anything. */
  othersReserving(holder: number): number[] {
    return this.#db.column("SELECT DISTINCT holder FROM locks WHERE reserved > 0 AND holder != ?", holder);
  }

  /** What a holder has reserved, for each bottle. */
  reservationsOf(holder: number): Pick<LockRecord, "bottle" | "reserved">[] {
    const sql = "SELECT bottle, sum(reserved) AS reserved FROM locks WHERE holder = ? AND reserved > 0 GROUP BY bottle";
    return this.#db.all(sql, holder);
  }

  deleteHeldBy(holder: number): void {
    this.#db.run("DELETE FROM locks WHERE holder = ?", holder);
    this.#db.run("DELETE FROM freezes WHERE holder = ?", holder);
    this.#forgetAll();
  }

  deleteIn(buckets: IdList): void {
    this.#db.run(`DELETE FROM locks WHERE bottle IN (${BOTTLES_OF_LISTED_IDS})`, buckets);
    this.#forgetAll();
  }

  #forgetAll(): void {
    this.#byId.clear();
    this.#firstByTarget.clear();
    this.#freezers.clear();
  }

  /** The holder that has an origin to itself, if any. */
  freezerOf(origin: number): number | undefined {
    return this.#freezers.get(origin, () => this.#db.value("SELECT holder FROM freezes WHERE origin = ?", origin));
  }

  freeze(origin: number, holder: number): void {
    this.#db.run("INSERT OR REPLACE INTO freezes VALUES (?, ?)", origin, holder);
    this.#freezers.forget(origin);
  }

  thaw(origin: number, holder: number): void {
    this.#db.run("DELETE FROM freezes WHERE origin = ? AND holder = ?", origin, holder);
    this.#freezers.forget(origin);
  }
}
