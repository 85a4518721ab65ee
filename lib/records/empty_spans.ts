// The spans of a slot that a transaction knows to have no records.
//
// Its deletions are tombstones until it commits. A program that takes the first record and deletes it, again and again,
// would have each scan pass all the tombstones so far. With these, a scan starts behind them.

import type { KeySpan } from "../store/mod.ts";
import { END } from "./key_text.ts";

/** With more than this, all are forgotten, which only makes the next scan longer. */
const MAX_SPANS = 4096;

/** Spans in order, of which no two touch. */
export class EmptySpans {
  #spans: KeySpan[] = [];

  /** The position of the first span that does not end before a key. */
  #positionOf(key: string): number {
    let low = 0;
    let high = this.#spans.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#spans[middle].to < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The span that a key lies in, or at an end of. */
  #touching(key: string): KeySpan | undefined {
    const span = this.#spans[this.#positionOf(key)];
    return span && span.from <= key ? span : undefined;
  }

  #add({ from, to }: KeySpan): void {
    if (from >= to) return;
    if (this.#spans.length >= MAX_SPANS) this.#spans = [];
    const joined = { from: this.#touching(from)?.from ?? from, to: this.#touching(to)?.to ?? to };
    const start = this.#positionOf(from);
    const end = this.#positionOf(to) + (this.#touching(to) ? 1 : 0);
    this.#spans.splice(start, end - start, joined);
  }

  /** What a scan has to look at of a span. */
  narrow({ from, to }: KeySpan, backwards: boolean): KeySpan {
    if (backwards) return { from, to: this.#touching(to)?.from ?? to };
    return { from: this.#touching(from)?.to ?? from, to };
  }

  /** Notes the first key that a scan of a span has found, or that it has found none. */
  noteScan({ from, to }: KeySpan, backwards: boolean, first: string | undefined): void {
    if (first === undefined) this.#add({ from, to });
    else this.#add(backwards ? { from: first + END, to } : { from, to: first });
  }

  /** Lengthens a span that a deleted key is next to. One by itself is not worth a span. */
  noteDeleted(key: string): void {
    if (this.#spans.length === 0) return;
    const span = { from: key, to: key + END };
    if (this.#touching(span.from) || this.#touching(span.to)) this.#add(span);
  }

  /** Splits the span that a new record lies in. */
  notePut(key: string): void {
    const span = this.#touching(key);
    if (!span || span.to === key) return;
    const parts = [{ from: span.from, to: key }, { from: key + END, to: span.to }];
    this.#spans.splice(this.#positionOf(key), 1, ...parts.filter(({ from, to }) => from < to));
  }
}
