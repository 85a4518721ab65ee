// The `claims` table: the queues for named locks, in any process.

import type { Database } from "../connection/database.ts";

/** One claim's place in the queue for one name. */
export interface ClaimRow {
  readonly scope: string;
  readonly name: string;
  /** A lower turn is served first. */
  readonly turn: number;
  readonly id: number;
  readonly holder: number;
  readonly exclusive: number;
  /** What its owner has to say to the others in the queue. */
  readonly note: string;
}

/** A claim is granted when no earlier row excludes it, so granting writes nothing. */
export class ClaimTable {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  /** The first and the last turn in a queue. In an empty one, the last is before the first. */
  ends(scope: string, name: string): { first: number; last: number } {
    return this.#db.get(
      `SELECT coalesce((SELECT min(turn) FROM claims WHERE scope = ? AND name = ?), 1) AS first,
        coalesce((SELECT max(turn) FROM claims WHERE scope = ? AND name = ?), 0) AS last`,
      ...[scope, name, scope, name],
    )!;
  }

  /** The other holders whose earlier claims exclude this one, among those whose turn is after `since`. */
  blockers({ scope, name, turn, holder, exclusive }: ClaimRow, since = Number.MIN_SAFE_INTEGER): number[] {
    return this.#db.column(
      `SELECT DISTINCT holder FROM claims
       WHERE scope = ? AND name = ? AND turn > ? AND turn < ? AND holder != ? AND (exclusive OR ?)`,
      ...[scope, name, since, turn, holder, exclusive],
    );
  }

  has({ scope, name, turn, id }: ClaimRow): boolean {
    const sql = "SELECT 1 FROM claims WHERE scope = ? AND name = ? AND turn = ? AND id = ?";
    return this.#db.get(sql, scope, name, turn, id) !== undefined;
  }

  isEmpty(scope: string, name: string): boolean {
    return this.#db.get("SELECT 1 FROM claims WHERE scope = ? AND name = ? LIMIT 1", scope, name) === undefined;
  }

  queue(scope: string, name: string): ClaimRow[] {
    return this.#db.all("SELECT * FROM claims WHERE scope = +? AND name = +? ORDER BY turn", scope, name);
  }

  names(scope: string): string[] {
    return this.#db.column("SELECT DISTINCT name FROM claims WHERE scope = ?", scope);
  }

  exclusiveNames(scope: string): string[] {
    return this.#db.column("SELECT DISTINCT name FROM claims WHERE scope = ? AND exclusive", scope);
  }

  holders(): number[] {
    return this.#db.column("SELECT DISTINCT holder FROM claims");
  }

  save({ scope, name, turn, id, holder, exclusive, note }: ClaimRow): void {
    const sql = "INSERT OR REPLACE INTO claims VALUES (?, ?, ?, ?, ?, ?, ?)";
    this.#db.run(sql, scope, name, turn, id, holder, exclusive, note);
    this.#db.commit.isNews = true;
  }

  delete({ scope, name, turn, id }: ClaimRow): void {
    this.#db.run("DELETE FROM claims WHERE scope = ? AND name = ? AND turn = ? AND id = ?", scope, name, turn, id);
    this.#db.commit.isNews = true;
  }

  deleteScope(scope: string): void {
    this.#db.run("DELETE FROM claims WHERE scope = ?", scope);
  }

  deleteHeldBy(holder: number): void {
    this.#db.run("DELETE FROM claims WHERE holder = ?", holder);
  }
}
