// The `spaces` table: the spaces of records that a bottle has beside its root.

import { Fault, rowChecksum } from "../../../base/mod.ts";
import type { Database } from "../../connection/database.ts";
import { RowCache } from "../row_cache.ts";

/** A slot is a space's name among those of one root. It stays the same in a copy, while the ids change. */
export interface SpaceRecord {
  readonly root: number;
  readonly slot: number;
  /** A slot's higher layers hide its lower ones. */
  readonly layer: number;
  readonly id: number;
}

const checksumOf = ({ root, slot, layer, id }: SpaceRecord): number => rowChecksum([root, slot, layer, id], "");

/** Which spaces make up each slot. */
export class SpaceTable {
  readonly #db: Database;
  /** A slot is hardly ever in use under two roots at once, and a number is a much quicker key than a pair. */
  readonly #bySlot: RowCache<number, { root: number; layers: SpaceRecord[] }>;

  constructor(db: Database) {
    this.#db = db;
    this.#bySlot = new RowCache(db);
  }

  #rows(sql: string, ...parameters: number[]): SpaceRecord[] {
    const rows = this.#db.all<SpaceRecord & { checksum: number }>(sql, ...parameters);
    if (rows.every((row) => row.checksum === checksumOf(row))) return rows;
    throw new Fault("damaged", "The record of an object store or of a cache is damaged. Run originfs check.");
  }

  /** From the lowest up. */
  layers(root: number, slot: number): SpaceRecord[] {
    const sql = "SELECT * FROM spaces WHERE root = +? AND slot = +? ORDER BY layer";
    const load = () => ({ root, layers: this.#rows(sql, root, slot) });
    const cached = this.#bySlot.get(slot, load);
    if (cached.root === root) return cached.layers;
    this.#bySlot.forget(slot);
    return this.#bySlot.get(slot, load).layers;
  }

  /** All of a root's spaces, or the first few. */
  of(root: number, limit = -1): SpaceRecord[] {
    return this.#rows("SELECT * FROM spaces WHERE root = +? ORDER BY slot, layer LIMIT +?", root, limit);
  }

  /** One of a root's slots that has several layers, if there is any. */
  layeredSlot(root: number): number | undefined {
    return this.#db.value("SELECT slot FROM spaces WHERE root = ? GROUP BY slot HAVING count(*) > 1 LIMIT 1", root);
  }

  add(space: SpaceRecord): void {
    const { root, slot, layer, id } = space;
    this.#db.run("INSERT INTO spaces VALUES (?, ?, ?, ?, ?)", root, slot, layer, id, checksumOf(space));
    this.#bySlot.forget(slot);
  }

  delete({ root, slot, layer }: SpaceRecord): void {
    this.#db.run("DELETE FROM spaces WHERE root = ? AND slot = ? AND layer = ?", root, slot, layer);
    this.#bySlot.forget(slot);
  }
}
