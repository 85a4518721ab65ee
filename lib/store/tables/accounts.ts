// The `accounts` table: what the store, each origin and each bottle use.
import { Fault } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";
import { BOTTLES_OF_LISTED_IDS, type IdList, LISTED_IDS } from "./id_list.ts";
import { RowCache } from "./row_cache.ts";

/** The account of the whole store. Origins, bottles and spaces have accounts under their own ids. */
export const STORE_ACCOUNT = 0;

/** Most transactions change a bottle's account, its origin's, the store's, and those of an object store and its indexes. */
const ROWS_AT_ONCE = 8;
const UPSERTS = Array.from(
  { length: ROWS_AT_ONCE },
  (_, index) => `INSERT OR REPLACE INTO accounts VALUES (?, ?, ?)${", (?, ?, ?)".repeat(index)}`,
);

/** Bytes in use, and bytes promised to writers that have yet to publish them. */
export interface Balance {
  readonly used: number;
  readonly reserved: number;
}

/** All counters share one table, so that a commit dirties one page for them. Changes wait in memory until `save`. */
export class Accounts {
  readonly #db: Database;
  readonly #saved: RowCache<number, Balance>;

  constructor(db: Database) {
    this.#db = db;
    this.#saved = new RowCache(db);
  }

  get(id: number): Balance {
    const changed = this.#db.mode === "write" ? this.#db.commit.balances.get(id) : undefined;
    return changed ?? this.#saved.get(id, () => this.#load(id));
  }

  #load(id: number): Balance {
    const row = this.#db.get<Balance>("SELECT used, reserved FROM accounts WHERE id = ?", id);
    if (!row) throw new Fault("damaged", "The store is damaged: a usage counter is missing. Run originfs check.");
    return { used: row.used, reserved: row.reserved };
  }

  open(id: number): void {
    this.#db.commit.balances.set(id, { used: 0, reserved: 0 });
  }

  close(id: number): void {
    this.#db.commit.balances.delete(id);
    this.#db.run("DELETE FROM accounts WHERE id = ?", id);
    this.#saved.forget(id);
  }

  add(id: number, used: number, reserved: number): void {
    const old = this.get(id);
    this.#db.commit.balances.set(id, { used: old.used + used, reserved: old.reserved + reserved });
  }

  /** Writes what the transaction has changed. */
  save(): void {
    const { balances } = this.#db.commit;
    if (balances.size === 0) return;
    const fields: number[] = [];
    for (const [id, balance] of balances) {
      fields.push(id, balance.used, balance.reserved);
      this.#saved.set(id, balance);
    }
    balances.clear();
    while (fields.length > 0) {
      const some = fields.splice(-3 * ROWS_AT_ONCE);
      this.#db.run(UPSERTS[some.length / 3 - 1], ...some);
    }
  }

  /** What an origin's bottles of each kind use, outside its persistent file system. */
  usageByKind(origin: number): { kind: string; used: number }[] {
    return this.#db.all(
      `SELECT kind, sum(used) AS used FROM buckets JOIN bottles ON bucket = buckets.id
       JOIN accounts ON accounts.id = bottles.id WHERE origin = ? AND name != 'persistent' GROUP BY kind`,
      origin,
    );
  }

  /** Closes the accounts of these buckets' bottles. Returns their totals, for each origin and pool. */
  closeBottlesOf(buckets: IdList): (Balance & { origin: number; persistent: number })[] {
    this.save();
    const totals = this.#db.all<Balance & { origin: number; persistent: number }>(
      `SELECT origin, name = 'persistent' AS persistent, sum(used) AS used, sum(reserved) AS reserved
       FROM buckets JOIN bottles ON bucket = buckets.id JOIN accounts ON accounts.id = bottles.id
       WHERE buckets.id IN (${LISTED_IDS}) GROUP BY 1, 2`,
      buckets,
    );
    this.#db.run(`DELETE FROM accounts WHERE id IN (${BOTTLES_OF_LISTED_IDS})`, buckets);
    this.#saved.clear();
    return totals;
  }
}
