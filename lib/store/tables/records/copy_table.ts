// The `copies` table: spaces of records that hold only how they differ from another.
//
// A checkpoint's spaces begin as empty copies of the live ones. Before a live record changes, it moves to the copy, and
// a key that is new gets a tombstone there. So the copy, read as a layer on top of its source, stays as it was.

import { Fault, rowChecksum } from "../../../base/mod.ts";
import type { Database } from "../../connection/database.ts";
import { RowCache } from "../row_cache.ts";

interface Link {
  readonly copy: number;
  readonly source: number;
}

const checksumOf = ({ copy, source }: Link): number => rowChecksum([copy, source], "");

function damagedFault(): Fault {
  return new Fault("damaged", "The link from a checkpoint to its records is damaged. Run originfs check.");
}

/** A space has one copy at most. An older checkpoint's is a copy of the next newer one's. */
export class CopyTable {
  readonly #db: Database;
  readonly #bySource: RowCache<number, number | undefined>;
  readonly #byCopy: RowCache<number, number | undefined>;
  /** Most stores have no checkpoint, and then one look serves for all spaces. */
  #hasAny: boolean | undefined;

  constructor(db: Database) {
    this.#db = db;
    this.#bySource = new RowCache(db);
    this.#byCopy = new RowCache(db);
    db.cache(() => this.#hasAny = undefined);
  }

  get #isEmpty(): boolean {
    this.#hasAny ??= this.#db.get("SELECT 1 FROM copies LIMIT 1") !== undefined;
    return !this.#hasAny;
  }

  #find(column: keyof Link, space: number): Link | undefined {
    const row = this.#db.get<Link & { checksum: number }>(`SELECT * FROM copies WHERE ${column} = ?`, space);
    if (row && row.checksum !== checksumOf(row)) throw damagedFault();
    return row;
  }

  /** The space that relies on this one, if any does. */
  copyOf(source: number): number | undefined {
    return this.#isEmpty ? undefined : this.#bySource.get(source, () => this.#find("source", source)?.copy);
  }

  #sourceOf(copy: number): number | undefined {
    return this.#isEmpty ? undefined : this.#byCopy.get(copy, () => this.#find("copy", copy)?.source);
  }

  /** A space and those that it relies on, as layers from the top down. */
  chainOf(space: number): number[] {
    const chain = [space];
    for (let next = this.#sourceOf(space); next !== undefined; next = this.#sourceOf(next)) {
      if (next === space) throw damagedFault();
      chain.push(next);
    }
    return chain;
  }

  /** Gives a space another source, which must have no copy yet, or none. */
  setSource(copy: number, source: number | undefined): void {
    this.#db.run("DELETE FROM copies WHERE copy = ?", copy);
    if (source !== undefined) {
      this.#db.run("INSERT INTO copies VALUES (?, ?, ?)", copy, source, checksumOf({ copy, source }));
    }
    this.#bySource.clear();
    this.#byCopy.clear();
    this.#hasAny = undefined;
  }

  /** Makes an empty space a copy of another. */
  add(copy: number, source: number): void {
    const older = this.copyOf(source);
    if (older !== undefined) this.setSource(older, copy);
    this.setSource(copy, source);
  }

  /** Takes a space that has been emptied out of its chain. */
  remove(space: number): void {
    const copy = this.copyOf(space);
    const source = this.#sourceOf(space);
    if (source !== undefined) this.setSource(space, undefined);
    if (copy !== undefined) this.setSource(copy, source);
  }
}
