// Reading a long, ordered list a page at a time. Resuming after the last item seen, rather than at a count, keeps a
// listing right while items come and go.

const PAGE_ITEMS = 256;

/** Fetches up to `limit` items that come after `last`, or the first ones. */
export type FetchPage<T> = (last: T | undefined, limit: number) => T[];

/** A position in a list. */
export class Pager<T> {
  readonly #fetch: FetchPage<T>;
  #last: T | undefined;
  #finished = false;

  constructor(fetch: FetchPage<T>) {
    this.#fetch = fetch;
  }

  get finished(): boolean {
    return this.#finished;
  }

  /** The next items, and from the end on always none. */
  next(limit: number = PAGE_ITEMS): T[] {
    const page = this.#finished ? [] : this.#fetch(this.#last, limit);
    this.#finished = page.length < limit;
    this.#last = page.at(-1);
    return page;
  }

  /** The rest of the list. */
  *[Symbol.iterator](): Generator<T, void> {
    while (!this.#finished) yield* this.next();
  }
}
