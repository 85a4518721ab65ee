// A set in order of arrival whose first member is always at hand. A `Set` passes all that have left to find its first.

interface Link<T> {
  readonly item: T;
  /** Rises towards the back. */
  readonly place: number;
  previous: Link<T> | undefined;
  next: Link<T> | undefined;
}

/** Any member can leave at any time, also while the set is being visited. */
export class LinkedSet<T> {
  readonly #links = new Map<T, Link<T>>();
  #head: Link<T> | undefined;
  #tail: Link<T> | undefined;
  #nextPlace = 0;

  get size(): number {
    return this.#links.size;
  }

  get first(): T | undefined {
    return this.#head?.item;
  }

  /** A number that is higher for a later member, and Infinity for what is none. */
  placeOf(item: T): number {
    return this.#links.get(item)?.place ?? Infinity;
  }

  /** Adds what is not yet a member. */
  add(item: T): void {
    const link = { item, place: this.#nextPlace++, previous: this.#tail, next: undefined };
    if (this.#tail) this.#tail.next = link;
    else this.#head = link;
    this.#tail = link;
    this.#links.set(item, link);
  }

  delete(item: T): void {
    const link = this.#links.get(item);
    if (!link) return;
    this.#links.delete(item);
    // It keeps its own `next`, for a visit that has got as far as this.
    if (link.previous) link.previous.next = link.next;
    else this.#head = link.next;
    if (link.next) link.next.previous = link.previous;
    else this.#tail = link.previous;
  }

  *[Symbol.iterator](): Generator<T, void> {
    for (let link = this.#head; link; link = link.next) {
      if (this.#links.get(link.item) === link) yield link.item;
    }
  }
}
