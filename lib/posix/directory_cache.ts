// Spares queries for programs that go through whole directories, as git, rsync and find do.
import { isFault } from "../base/mod.ts";
import type { ReadTransaction } from "../buckets/mod.ts";
import { allEntries } from "../files/mod.ts";
import type { Inode } from "../store/mod.ts";

/** Reading this many rows in one query costs about as much as a few queries for one row each. */
const ROWS_FOR_EACH_LOOKUP = 16;
/** A larger directory would push too much else out of the cache of rows. */
const MAX_READ_AHEAD = 1000;

/** A name in a listing, and the inode that it led to. Above the roots there is none. */
export interface Listed {
  readonly name: string;
  readonly id?: number;
}

/**
 * What is known of directories, by their cached rows. A directory gets a new row whenever an entry comes, goes or is
 * renamed, and whenever another connection commits. So nothing here can be out of date.
 */
export class DirectoryCache {
  readonly #entries = new WeakMap<Inode, readonly Listed[]>();
  readonly #lookups = new WeakMap<Inode, number>();

  entries(tx: ReadTransaction, directory: Inode): readonly Listed[] {
    const known = this.#entries.get(directory);
    if (known) return known;
    const entries = allEntries(tx, directory).map(({ name, id }) => ({ name, id }));
    this.#entries.set(directory, entries);
    return entries;
  }

  /** Counts a lookup. Once a directory of 48 entries has had more than 3, its other rows are read into the cache. */
  noteLookup(tx: ReadTransaction, directory: Inode): void {
    if (directory.size > MAX_READ_AHEAD) return;
    const lookups = (this.#lookups.get(directory) ?? 0) + 1;
    this.#lookups.set(directory, lookups);
    if (lookups !== 1 + Math.ceil(directory.size / ROWS_FOR_EACH_LOOKUP)) return;
    try {
      this.entries(tx, directory);
    } catch (error) {
      // Damage to another entry is no reason to fail this lookup.
      if (!isFault(error, "damaged")) throw error;
    }
  }
}
