import { CHUNK_SIZE } from "../store/extents.ts";

/** A page is as long as a chunk, so that writing one back replaces whole chunks. */
export const PAGE_BYTES = CHUNK_SIZE;
/** 48 MiB for all the open files of a store. */
const MAX_PAGES = 768;
/** What is kept for reuse when no file is open. */
const IDLE_PAGES = 16;

/** Something that holds pages, and can be asked for them back. */
export interface PageOwner {
  /** Gives up one page that holds nothing unsaved. Returns false if it has none. */
  surrender(): boolean;
  /** Saves all its pages. */
  flush(): void;
}

/** The bounded memory behind all buffered files. */
export class PagePool {
  readonly #owners = new Set<PageOwner>();
  readonly #free: Uint8Array[] = [];
  #lent = 0;

  /** A page of arbitrary bytes. When none is left, others give up clean pages first, and then flush. */
  take(owner: PageOwner): Uint8Array {
    this.#owners.add(owner);
    if (this.#lent >= MAX_PAGES) this.#recall(owner);
    this.#lent++;
    return this.#free.pop() ?? new Uint8Array(PAGE_BYTES);
  }

  #recall(taker: PageOwner): void {
    for (const owner of this.#owners) if (owner.surrender()) return;
    for (const owner of this.#owners) {
      try {
        owner.flush();
      } catch (error) {
        // Another file's failure is for its own writer to hear, from its own next flush.
        if (owner === taker) throw error;
      }
      if (this.#lent < MAX_PAGES || owner.surrender()) return;
    }
  }

  give(page: Uint8Array): void {
    this.#lent--;
    this.#free.push(page);
  }

  /** Forgets an owner that has given all its pages back. */
  leave(owner: PageOwner): void {
    this.#owners.delete(owner);
    if (this.#owners.size === 0) this.#free.length = Math.min(this.#free.length, IDLE_PAGES);
  }
}
