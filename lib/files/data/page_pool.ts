// The bounded memory behind all of a connection's buffered files.
import { isFault, isTransient } from "../../base/mod.ts";
import type { Volume } from "../../buckets/mod.ts";
import { CHUNK_SIZE, type Inode } from "../../store/mod.ts";

/** A page is as long as a chunk, so that writing one back replaces whole chunks. */
export const PAGE_BYTES = CHUNK_SIZE;
/** For all the open files of a store. */
export const POOL_BYTES = 48 * 1024 * 1024;
const MAX_PAGES = POOL_BYTES / PAGE_BYTES;
/** Pages are made this many at a time. The system then provides only the parts that are touched, already zeroed. */
const SLAB_PAGES = 16;

/** A page that holds nothing unsaved, and so can be taken from its owner at any time. */
export interface CleanPage {
  evict(): void;
}

/** An owner of pages that hold unsaved bytes. */
export interface DirtyOwner {
  /** The stored file that the bytes belong in; none for a draft, which no one can read. */
  readonly file: Pick<Inode, "id" | "bottle"> | undefined;
  flush(): void;
}

/** Lends pages. Both of its sets are oldest first, and neither is ever larger than the number of pages. */
export class PagePool {
  readonly clean: Set<CleanPage> = new Set();
  readonly dirty: Set<DirtyOwner> = new Set();
  #free: Uint8Array[] = [];
  #lent = 0;

  /** Whether this many pages can be taken without taking any back. */
  hasRoomFor(pages: number): boolean {
    return this.#lent + pages <= MAX_PAGES;
  }

  /** A page of arbitrary bytes. When none is left, a clean one is taken back, or else someone has to flush. */
  take(taker: DirtyOwner): Uint8Array {
    if (this.#lent >= MAX_PAGES && !this.#evictOne()) this.#flushForRoom(taker);
    this.#lent++;
    if (this.#free.length === 0) this.#addSlab();
    return this.#free.pop()!;
  }

  #addSlab(): void {
    const slab = new ArrayBuffer(SLAB_PAGES * PAGE_BYTES);
    for (let at = 0; at < slab.byteLength; at += PAGE_BYTES) this.#free.push(new Uint8Array(slab, at, PAGE_BYTES));
  }

  #evictOne(): boolean {
    const [oldest] = this.clean;
    oldest?.evict();
    return oldest !== undefined;
  }

  #flushForRoom(taker: DirtyOwner): void {
    for (const owner of this.dirty) {
      try {
        owner.flush();
      } catch (error) {
        // Another file's failure is for its own writer to hear, from its own next flush.
        if (owner === taker || isTransient(error)) throw error;
      }
      if (this.#lent < MAX_PAGES || this.#evictOne()) return;
    }
  }

  give(page: Uint8Array): void {
    this.#lent--;
    this.#free.push(page);
  }

  /** Lets go of all but one slab, if nothing is using any. */
  shrinkIfIdle(): void {
    if (this.#lent > 0 || this.#free.length <= SLAB_PAGES) return;
    const kept = this.#free[0].buffer;
    this.#free = this.#free.filter(({ buffer }) => buffer === kept);
  }
}

/**
 * Stores what this connection's open handles have buffered for the files that pass a test, so that a reader sees it.
 * Returns whether there was anything. A handle whose bucket has gone fails alone.
 */
export function flushBuffered(volume: Volume, test: (file: Pick<Inode, "id" | "bottle">) => boolean): boolean {
  let flushed = false;
  for (const owner of volume.service(PagePool).dirty) {
    if (!owner.file || !test(owner.file)) continue;
    flushed = true;
    try {
      owner.flush();
    } catch (error) {
      if (!isFault(error, "gone", "lock-lost")) throw error;
    }
  }
  return flushed;
}
