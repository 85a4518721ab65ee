// A queue that stays fast at any length, which an array's `shift` does not.

interface Link<T> {
  readonly item: T;
  next: Link<T> | undefined;
}

/** First in, first out. It is a linked list, so a program's setter for an index on `Object.prototype` cannot reach it. */
export class Fifo<T> {
  #head: Link<T> | undefined;
  #tail: Link<T> | undefined;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  get first(): T | undefined {
    return this.#head?.item;
  }

  push(item: T): void {
    const link = { item, next: undefined };
    if (this.#tail) this.#tail.next = link;
    else this.#head = link;
    this.#tail = link;
    this.#size++;
  }

  shift(): T | undefined {
    const head = this.#head;
    if (!head) return undefined;
    this.#head = head.next;
    if (!this.#head) this.#tail = undefined;
    this.#size--;
    return head.item;
  }
}
