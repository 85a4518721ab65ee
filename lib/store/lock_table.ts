import type { Database } from "./database.ts";

/** A row of `locks`: one open file, and the room reserved for its writer. */
export interface LockRecord {
  readonly inode: number;
  readonly id: number;
  readonly sandbox: number;
  readonly holder: number;
  readonly mode: string;
  readonly reserved: number;
}

/** The `locks` table. It holds open files only, so scanning it is cheap. */
export class LockTable {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  on(inode: number): LockRecord[] {
    return this.#db.all("SELECT * FROM locks WHERE inode = ?", inode);
  }

  in(sandbox: number): LockRecord[] {
    return this.#db.all("SELECT * FROM locks WHERE sandbox = ?", sandbox);
  }

  heldBy(holder: number): LockRecord[] {
    return this.#db.all("SELECT * FROM locks WHERE holder = ?", holder);
  }

  holders(): number[] {
    return this.#db.column("SELECT DISTINCT holder FROM locks");
  }

  save({ inode, id, sandbox, holder, mode, reserved }: LockRecord): void {
    this.#db.run("INSERT OR REPLACE INTO locks VALUES (?, ?, ?, ?, ?, ?)", inode, id, sandbox, holder, mode, reserved);
  }

  /** Returns whether the lock was still there. */
  delete({ inode, id }: LockRecord): boolean {
    return this.#db.run("DELETE FROM locks WHERE inode = ? AND id = ?", inode, id).changes > 0;
  }
}
