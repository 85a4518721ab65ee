import type { Database } from "./database.ts";

/** A row of `locks`: one open file, and the room reserved for its writer. */
export interface LockRecord {
  readonly inode: number;
  readonly id: number;
  readonly sandbox: number;
  readonly holder: number;
  readonly mode: string;
  readonly reserved: number;
  /** The bytes of the file that its staged replacement may match without reserving them. */
  readonly credit: number;
}

/** The `locks` table. It holds open files only, so scanning it is cheap. */
export class LockTable {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  get(inode: number, id: number): LockRecord | undefined {
    return this.#db.get("SELECT * FROM locks WHERE inode = ? AND id = ?", inode, id);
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

  save({ inode, id, sandbox, holder, mode, reserved, credit }: LockRecord): void {
    const fields = [inode, id, sandbox, holder, mode, reserved, credit];
    this.#db.run("INSERT OR REPLACE INTO locks VALUES (?, ?, ?, ?, ?, ?, ?)", ...fields);
  }

  delete({ inode, id }: LockRecord): void {
    this.#db.run("DELETE FROM locks WHERE inode = ? AND id = ?", inode, id);
  }
}
