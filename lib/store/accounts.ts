import type { Database } from "./database.ts";
import { Fault } from "./fault.ts";

/** The account of the whole store. Origins and sandboxes have accounts under their own ids. */
export const STORE_ACCOUNT = 0;

/** Bytes in use, and bytes promised to writers that have yet to publish them. */
export interface Balance {
  used: number;
  reserved: number;
}

/** The `accounts` table. All counters share it, so that a commit dirties one page for them. */
export class Accounts {
  readonly #db: Database;
  readonly #cache = new Map<number, Balance>();

  constructor(db: Database) {
    this.#db = db;
    db.cache(() => this.#cache.clear());
  }

  get(id: number): Readonly<Balance> {
    let balance = this.#cache.get(id);
    if (balance) return balance;
    const row = this.#db.get<Balance>("SELECT used, reserved FROM accounts WHERE id = ?", id);
    if (!row) throw new Fault("damaged", "The store is damaged: a usage counter is missing. Run originfs check.");
    if (this.#cache.size >= 4096) this.#cache.clear();
    this.#cache.set(id, balance = { used: row.used, reserved: row.reserved });
    return balance;
  }

  open(id: number): void {
    this.#db.run("INSERT INTO accounts VALUES (?, 0, 0)", id);
  }

  close(id: number): void {
    this.#db.run("DELETE FROM accounts WHERE id = ?", id);
    this.#cache.delete(id);
  }

  /** Adds to the store's account and to two more, which may be the same. */
  add(pool: number, account: number, used: number, reserved: number): void {
    if (used === 0 && reserved === 0) return;
    // One row at a time is three times faster than one statement for all, which needs a journal of its own.
    for (const id of pool === account ? [STORE_ACCOUNT, pool] : [STORE_ACCOUNT, pool, account]) {
      this.#db.run("UPDATE accounts SET used = used + ?, reserved = reserved + ? WHERE id = ?", used, reserved, id);
      const balance = this.#cache.get(id);
      if (balance) this.#cache.set(id, { used: balance.used + used, reserved: balance.reserved + reserved });
    }
  }
}
