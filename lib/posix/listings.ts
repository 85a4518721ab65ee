// The directories that are open through one POSIX file system.
import type { ReadTransaction } from "../buckets/mod.ts";
import type { Listed } from "./directory_cache.ts";
import { Refusal } from "./errno.ts";
import type { Layout, Stat } from "./layout.ts";

/** Takes one entry of a listing, and returns whether it wants more. `next` is the number to resume from. */
export type AddEntry = (name: string, stat: Stat, next: number) => boolean;

interface Listing {
  readonly node: number;
  names: readonly Listed[];
}

/** The entries with which every listing begins. */
export const DOTS: readonly Listed[] = [{ name: "." }, { name: ".." }];

/** Entries are numbered by the names as they were at a listing's start, so those that come and go shift nothing. */
export class Listings {
  readonly #layout: Layout;
  readonly #open = new Map<number, Listing>();
  #last = 0;

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  /** Returns a handle. */
  open(node: number): number {
    this.#last++;
    this.#open.set(this.#last, { node, names: [] });
    return this.#last;
  }

  isOpen(node: number): boolean {
    return [...this.#open.values()].some((listing) => listing.node === node);
  }

  #get(handle: number): Listing {
    const listing = this.#open.get(handle);
    if (!listing) throw new Refusal("EBADF");
    return listing;
  }

  isAtEnd(handle: number, from: number): boolean {
    return from === this.#get(handle).names.length && from > 0;
  }

  read(tx: ReadTransaction, handle: number, from: number, add: AddEntry): void {
    const listing = this.#get(handle);
    const layout = this.#layout;
    const directory = layout.find(tx, listing.node);
    if (from === 0 || listing.names.length === 0) listing.names = DOTS.concat(layout.list(tx, directory));
    for (let i = from; i < listing.names.length; i++) {
      const entry = i < DOTS.length ? directory : layout.listedChild(tx, directory, listing.names[i]);
      if (entry && !add(listing.names[i].name, layout.stat(entry), i + 1)) return;
    }
  }

  release(handle: number): void {
    this.#open.delete(handle);
  }
}
