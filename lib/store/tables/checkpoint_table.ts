// The `checkpoints` table: moments of an origin's storage that the host has kept.

import { Fault, rowChecksum } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";
import { RowCache } from "./row_cache.ts";

/** One checkpoint. Its data is listed as unlinked, under the negative of its id as the holder. */
export interface CheckpointRow {
  readonly id: number;
  /** The origin and partition. */
  readonly owner: string;
  readonly name: string;
  readonly created: number;
  /** Its buckets and their bottles, as JSON. */
  readonly manifest: string;
}

function checksumOf({ id, owner, name, created, manifest }: CheckpointRow): number {
  return rowChecksum([id, created], `${owner}/${name}/${manifest}`);
}

/** Finds and changes checkpoints. */
export class CheckpointTable {
  readonly #db: Database;
  /** The owners whose rows have all been found sound. */
  readonly #verified: RowCache<string, unknown>;

  constructor(db: Database) {
    this.#db = db;
    this.#verified = new RowCache(db);
  }

  /** From the oldest on: one owner's, or everyone's. */
  list(owner?: string): CheckpointRow[] {
    if (owner === undefined) return this.#rows("SELECT * FROM checkpoints ORDER BY created, id");
    return this.#rows("SELECT * FROM checkpoints WHERE owner = ? ORDER BY created, id", owner);
  }

  /** One, by its name. Damage can make it seem missing, which `assertSound` would notice. */
  find(owner: string, name: string): CheckpointRow | undefined {
    return this.#rows("SELECT * FROM checkpoints WHERE owner = ? AND name = ?", owner, name)[0];
  }

  /** @throws {Fault} If one of an owner's rows is damaged. They are read only once, until another connection commits. */
  assertSound(owner: string): void {
    this.#verified.get(owner, () => this.list(owner).length);
  }

  #rows(sql: string, ...parameters: string[]): CheckpointRow[] {
    const rows = this.#db.all<CheckpointRow & { checksum: number }>(sql, ...parameters);
    if (rows.every((row) => row.checksum === checksumOf(row))) return rows;
    throw new Fault("damaged", "The record of a checkpoint is damaged. Run originfs check.");
  }

  count(owner: string): number {
    return this.#db.value("SELECT count(*) FROM checkpoints WHERE owner = ?", owner)!;
  }

  /** The ids of an owner's, damaged or not. */
  ids(owner: string): number[] {
    return this.#db.column("SELECT id FROM checkpoints WHERE owner = ?", owner);
  }

  save(row: CheckpointRow): void {
    const { id, owner, name, created, manifest } = row;
    const fields = [id, owner, name, created, manifest, checksumOf(row)];
    this.#db.run("INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?, ?, ?, ?)", ...fields);
  }

  delete(id: number): void {
    this.#db.run("DELETE FROM checkpoints WHERE id = ?", id);
  }
}
