// 64 KiB of a file in memory: which of its bytes are known, and which have yet to be saved.
import { SMALL_CHUNK_SIZE } from "../../store/mod.ts";
import { type CleanPage, PAGE_BYTES } from "./page_pool.ts";
import type { Run } from "./placement.ts";

/** A page is loaded in blocks of this size. */
const BLOCK_BYTES = SMALL_CHUNK_SIZE;

/** Fills `into` with stored bytes, and with zeros past the end. Returns the length of the longest chunk that it read. */
export type Load = (at: number, into: Uint8Array) => number;

let scratch: Uint8Array | undefined;

/** One bit for each block from number `first` up to, but without, `end`. */
function bitsOf(first: number, end: number): number {
  return end > first ? (1 << end) - (1 << first) : 0;
}

/** Adds [from, to) to a list of ranges, joining those that it touches. Returns where the joined range is in the list. */
function addRange(ranges: number[], from: number, to: number): number {
  let last = ranges.length;
  if (last > 0 && ranges[last - 1] === from) {
    ranges[last - 1] = to;
    return last - 2;
  }
  while (last > 0 && ranges[last - 2] > to) last -= 2;
  let first = last;
  while (first > 0 && ranges[first - 1] >= from) first -= 2;
  if (first === last) ranges.splice(first, 0, from, to);
  else ranges.splice(first, last - first, Math.min(from, ranges[first]), Math.max(to, ranges[last - 1]));
  return first;
}

/** All offsets count from the start of the page. */
export class Page implements CleanPage {
  /** Its number in the file. */
  readonly index: number;
  readonly data: Uint8Array;
  /** Sorted, disjoint [from, to) pairs, flattened. Exact, so that a flush never undoes another writer's bytes. */
  unsaved: number[] = [];
  readonly #drop: (page: Page) => void;
  /** A bit for each block in which every byte is the file's. */
  #known = 0;

  constructor(index: number, data: Uint8Array, drop: (page: Page) => void) {
    this.index = index;
    this.data = data;
    this.#drop = drop;
  }

  evict(): void {
    this.#drop(this);
  }

  write(from: number, bytes: Uint8Array): void {
    const { unsaved } = this;
    this.data.set(bytes, from);
    const range = addRange(unsaved, from, from + bytes.length);
    this.#known |= bitsOf(Math.ceil(unsaved[range] / BLOCK_BYTES), Math.floor(unsaved[range + 1] / BLOCK_BYTES));
  }

  /** The unsaved range that begins at `unsaved[i]`, at its offset in the file. */
  unsavedRun(i: number): Run {
    const from = this.unsaved[i];
    return [this.index * PAGE_BYTES + from, this.data.subarray(from, this.unsaved[i + 1])];
  }

  /** Whether [from, to) can be read without loading. */
  has(from: number, to: number): boolean {
    const wanted = bitsOf(Math.floor(from / BLOCK_BYTES), Math.ceil(to / BLOCK_BYTES));
    return (this.#known & wanted) === wanted;
  }

  /** Loads the blocks that hold [from, to), around what is unsaved in them. Returns what `load` does. */
  load(from: number, to: number, load: Load): number {
    const { data, unsaved } = this;
    const start = Math.floor(from / BLOCK_BYTES) * BLOCK_BYTES;
    const end = Math.ceil(to / BLOCK_BYTES) * BLOCK_BYTES;
    const stored = unsaved.length === 0 ? data : scratch ??= new Uint8Array(PAGE_BYTES);
    const longest = load(this.index * PAGE_BYTES + start, stored.subarray(start, end));
    // The gaps are before the first unsaved range, between two, and after the last.
    for (let i = 0; stored !== data && i <= unsaved.length; i += 2) {
      const gapStart = Math.max(unsaved[i - 1] ?? 0, start);
      const gapEnd = Math.min(unsaved[i] ?? PAGE_BYTES, end);
      if (gapStart < gapEnd) data.set(stored.subarray(gapStart, gapEnd), gapStart);
    }
    this.#known |= bitsOf(start / BLOCK_BYTES, end / BLOCK_BYTES);
    return longest;
  }

  /** Joins the unsaved ranges that are at most half a block apart, which are cheaper to save as one. */
  joinNearRanges(load: Load): void {
    const joined = this.unsaved.slice(0, 2);
    for (let i = 2; i < this.unsaved.length; i += 2) {
      const [gapStart, from, to] = this.unsaved.slice(i - 1, i + 2);
      const isNear = from - gapStart <= BLOCK_BYTES / 2;
      if (isNear && !this.has(gapStart, from)) this.load(gapStart, from, load);
      if (isNear) joined[joined.length - 1] = to;
      else joined.push(from, to);
    }
    this.unsaved = joined;
  }
}
