// Moves through an object store or an index in one of the four directions, for cursors and for `getAll()`.

import { ABOVE, keysUnder } from "../records/mod.ts";
import type { KeySpan } from "../store/mod.ts";
import type { DatabaseBatch } from "./batch.ts";
import { type Found, recordBehind, scan, type Source } from "./reads.ts";

export const DIRECTIONS = ["next", "nextunique", "prev", "prevunique"] as const;
/** Which way to go, and whether to skip all but the first record of each key. */
export type Direction = typeof DIRECTIONS[number];

const MAX_FETCH = 256;

/** Fetches ahead, more each time, and forgets what it has fetched when the transaction writes. */
export class Walker {
  readonly backwards: boolean;
  readonly #batch: DatabaseBatch;
  readonly #source: Source;
  readonly #unique: boolean;
  readonly #needsValues: boolean;
  /** What is left to visit, but for all up to `#passed`. Most steps need no span, so they only set that. */
  #span: KeySpan;
  #passed: string | undefined;
  #ahead: Found[] = [];
  #next = 0;
  /** Whether nothing comes after what has been fetched. */
  #isAtEnd = false;
  #fetchSize: number;
  #version = -1;

  constructor(
    batch: DatabaseBatch,
    source: Source,
    span: KeySpan,
    direction: Direction,
    needsValues: boolean,
    expected = 1,
  ) {
    this.#batch = batch;
    this.#source = source;
    this.#span = span;
    this.backwards = direction.startsWith("prev");
    this.#unique = direction.endsWith("unique") && source.index !== undefined;
    this.#needsValues = needsValues;
    this.#fetchSize = Math.min(expected, MAX_FETCH);
  }

  #narrowSpan(): KeySpan {
    const { from, to } = this.#span;
    if (this.#passed !== undefined) {
      this.#span = this.backwards ? { from, to: this.#passed } : { from: this.#passed + ABOVE, to };
    }
    this.#passed = undefined;
    return this.#span;
  }

  /** Skips all before a key, or before an index entry. */
  skipTo(position: string): void {
    const { from, to } = this.#narrowSpan();
    const end = position + ABOVE;
    this.#span = this.backwards ? { from, to: end < to ? end : to } : { from: position > from ? position : from, to };
  }

  #fetch(): void {
    const batch = this.#batch;
    // Only a batch that was used to its end shows that fetching more pays.
    if (this.#version >= 0) {
      this.#fetchSize = this.#version === batch.version ? Math.min(4 * this.#fetchSize, MAX_FETCH) : 1;
    }
    this.#version = batch.version;
    this.#next = 0;
    batch.reading(() => {
      this.#ahead = scan(batch, this.#source, this.#span, this.backwards, this.#fetchSize);
      if (this.#needsValues && !this.#unique) this.#ahead.forEach((found) => recordBehind(batch, this.#source, found));
    });
    this.#isAtEnd = this.#ahead.length < this.#fetchSize;
  }

  #peek(): Found | undefined {
    const isFresh = this.#version === this.#batch.version;
    const isPlainStep = isFresh && this.#passed !== undefined && !this.#unique;
    if (isPlainStep && this.#next < this.#ahead.length) return this.#ahead[this.#next];
    const { from, to } = this.#narrowSpan();
    if (!isFresh) this.#fetch();
    const firstLookedAt = this.#next;
    while (this.#next < this.#ahead.length) {
      const found = this.#ahead[this.#next];
      if (found.position >= from && found.position < to) return found;
      this.#next++;
    }
    if (this.#isAtEnd) return undefined;
    // Entries that were skipped were fetched for nothing.
    if (this.#next > firstLookedAt) this.#fetchSize = 1;
    this.#fetch();
    return this.#ahead[0];
  }

  /** Moves on by one. Undefined at the end. */
  next(): Found | undefined {
    const found = this.#peek();
    if (!found) return undefined;
    this.#next++;
    this.#passed = this.#unique ? found.key : found.position;
    // Backwards too, the one record of a key is that with the lowest primary key.
    return this.#unique && this.backwards ? scan(this.#batch, this.#source, keysUnder(found.key), false, 1)[0] : found;
  }
}
