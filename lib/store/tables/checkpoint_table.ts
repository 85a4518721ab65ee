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
    return this.#rows("SELECT * FROM checkpoints WHERE owner = +? ORDER BY created, id", owner);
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

  /**
   * The bytes of rows and chunks that checkpoints keep and live data does not, by id. What several keep counts for the
   * newest of them, so the numbers add up, and each is about what deleting from the oldest on would free.
   */
  diskUse(): Map<number, number> {
    const rows = this.#db.all<{ id: number; bytes: number }>(
      `WITH roots AS (SELECT -holder AS id, id AS root FROM unlinked WHERE holder < 0),
       kept_spaces (id, space) AS (SELECT * FROM roots UNION SELECT roots.id, spaces.id FROM roots JOIN spaces USING (root)),
       kept AS MATERIALIZED (
         SELECT id, created, content, length(key) + coalesce(length(CAST(value AS BLOB)), 0) AS bytes
         FROM kept_spaces JOIN checkpoints USING (id) JOIN records USING (space)
       ), kept_chunks AS (
         SELECT id, length AS bytes, max(printf('%016d%016d', created, id))
         FROM kept JOIN extents USING (content) LEFT JOIN shares USING (chunk) WHERE chunk IS NOT NULL
         GROUP BY chunk HAVING count(*) > coalesce(extra, 0)
       )
       SELECT id, total(bytes) AS bytes FROM (SELECT id, bytes FROM kept UNION ALL SELECT id, bytes FROM kept_chunks)
       GROUP BY id`,
    );
    return new Map(rows.map(({ id, bytes }) => [id, bytes]));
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
