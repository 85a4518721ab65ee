// Records in memory, which are put in order only when someone scans them.

import type { Layer } from "./layered.ts";
import type { LooseRecord } from "./slots.ts";

/** With more new keys than this, sorting all is quicker than inserting each. */
const INSERT_AT_MOST = 32;

/** The first position in `keys` whose key is not below `key`. */
export function positionOf(keys: readonly string[], key: string): number {
  let low = 0;
  let high = keys.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keys[middle] < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A layer in memory. */
export class SortedRecords {
  readonly #byKey = new Map<string, LooseRecord>();
  #sorted: string[] = [];
  #unsorted: string[] = [];

  get size(): number {
    return this.#byKey.size;
  }

  get(key: string): LooseRecord | undefined {
    return this.#byKey.get(key);
  }

  set(record: LooseRecord): void {
    const { size } = this;
    this.#byKey.set(record.key, record);
    if (this.size > size) this.#unsorted.push(record.key);
  }

  #keys(): string[] {
    const added = this.#unsorted;
    if (added.length === 0) return this.#sorted;
    this.#unsorted = [];
    if (added.length > INSERT_AT_MOST) this.#sorted = this.#sorted.concat(added).sort();
    else for (const key of added) this.#sorted.splice(positionOf(this.#sorted, key), 0, key);
    return this.#sorted;
  }

  /** All of them, in order, which is also the order in which SQLite stores them fastest. */
  all(): LooseRecord[] {
    return this.#keys().map((key) => this.#byKey.get(key)!);
  }

  readonly scan: Layer = ({ from, to }, backwards, limit) => {
    const keys = this.#keys();
    const start = positionOf(keys, from);
    const end = positionOf(keys, to);
    const found = backwards
      ? keys.slice(Math.max(start, end - limit), end).reverse()
      : keys.slice(start, Math.min(end, start + limit));
    return found.map((key) => this.#byKey.get(key)!);
  };
}
