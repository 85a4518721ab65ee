// The order in which buckets are used, which is the order of eviction.
import type { Tables } from "../../store/mod.ts";

/** Gathers uses in memory, so that a read needs no write. They are saved with the next write, or a little later. */
export class Recency {
  readonly #tables: Tables;
  readonly #pending = new Set<number>();
  readonly #saveLater: () => void;
  /** The bucket known to be the latest in the store, for which nothing needs saving. */
  #latest: number | undefined;

  /** `saveLater` arranges for a write transaction, in case no other comes. */
  constructor(tables: Tables, saveLater: () => void) {
    this.#tables = tables;
    this.#saveLater = saveLater;
    tables.db.cache(() => this.#latest = undefined);
  }

  get unsaved(): boolean {
    return this.#pending.size > 0;
  }

  touch(bucket: number): void {
    const { db, catalog } = this.#tables;
    if (bucket === this.#latest || db.readOnly) return;
    this.#latest = bucket;
    if (!this.unsaved && catalog.mostRecentlyUsed() === bucket) return;
    this.#pending.delete(bucket);
    this.#pending.add(bucket);
    if (db.mode !== "write") this.#saveLater();
  }

  /** Part of every write transaction. */
  save(): void {
    if (!this.unsaved) return;
    for (const bucket of this.#pending) this.#tables.catalog.markUsed(bucket);
    this.#tables.db.onCommit(() => this.#pending.clear());
  }
}
