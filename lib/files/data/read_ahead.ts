// Serves a program that reads a file in order from one window of memory, which moves along with it.
//
// Most such bytes are read once. Keeping them in pages would push out those that are read often, and fresh memory costs
// more than the read itself. A program that comes back for them shows that they are worth keeping.
import { isFault } from "../../base/mod.ts";
import type { Load } from "./page.ts";
import { PAGE_BYTES, POOL_BYTES } from "./page_pool.ts";

const WINDOW_BYTES = 4 * PAGE_BYTES;

/** The one window of this thread, and whose bytes it has. */
let window: Uint8Array | undefined;
let windowOwner: object | undefined;

/** Follows the reads of one open file. */
export class ReadAhead {
  readonly #load: Load;
  /** Stands for this file as the owner of the window, without keeping it from being collected. */
  readonly #token = {};
  /** The latest run of reads in which each began where the one before had ended. */
  #runStart = 0;
  #runEnd = 0;
  #windowStart = 0;
  /** How far into the file the window has been. */
  #furthest = 0;

  constructor(load: Load) {
    this.#load = load;
  }

  /** Whether the program has read in order for long enough to expect that it will go on. */
  get isInOrder(): boolean {
    return this.#runEnd - this.#runStart >= PAGE_BYTES / 2;
  }

  /** To be called for every read. */
  note(at: number, length: number): void {
    if (at !== this.#runEnd) this.#runStart = at;
    this.#runEnd = at + length;
  }

  /** Some stored bytes of one page, until the next call. Undefined if they belong in a page of their own. */
  view(at: number, length: number): Uint8Array | undefined {
    const isInWindow = windowOwner === this.#token && at >= this.#windowStart && at < this.#windowStart + WINDOW_BYTES;
    if (!isInWindow && !this.#moveWindow(at - at % PAGE_BYTES)) return undefined;
    return window!.subarray(at - this.#windowStart, at - this.#windowStart + length);
  }

  #moveWindow(start: number): boolean {
    const isLongRun = this.#runEnd - this.#runStart >= WINDOW_BYTES;
    const isWorthKeeping = start < this.#furthest && this.#furthest <= POOL_BYTES;
    if (!isLongRun || isWorthKeeping) return false;
    windowOwner = undefined;
    try {
      this.#load(start, window ??= new Uint8Array(WINDOW_BYTES));
    } catch (error) {
      // Damage further on is no reason to fail this read.
      if (isFault(error, "damaged")) return false;
      throw error;
    }
    windowOwner = this.#token;
    this.#windowStart = start;
    this.#furthest = Math.max(this.#furthest, start + WINDOW_BYTES);
    return true;
  }

  /** To be called when the stored bytes change. */
  forget(): void {
    if (windowOwner === this.#token) windowOwner = undefined;
  }
}
