// One file's writes, gathered into pages and stored in batches; and, given a way to load, its read cache.
import { isFault } from "../base/mod.ts";
import type { Transaction, Volume } from "../buckets/mod.ts";
import type { Inode } from "../store/mod.ts";
import { BATCH_BYTES, type Run } from "./file_data.ts";
import { type CleanPage, type DirtyOwner, PAGE_BYTES, PagePool } from "./page_pool.ts";

const BATCH_PAGES = BATCH_BYTES / PAGE_BYTES;
/** Each run costs several statements, however short it is. */
const BATCH_RUNS = 128;
/** A cached page with this many unsaved ranges is cheaper to write as one. */
const MERGE_RANGES = 3;

/** Where a buffer's bytes come from and go to. */
export interface Backing {
  /** The stored file, if readers can see it. */
  readonly file?: Pick<Inode, "id" | "bottle">;
  save(tx: Transaction, runs: Run[]): void;
  /** Fills `into`, with zeros past the end. Only for content that no one else can change, which makes this a cache. */
  load?(at: number, into: Uint8Array): void;
  /** The bucket has gone, so the bytes can never be saved. */
  onGone(): void;
}

interface Page extends CleanPage {
  readonly index: number;
  readonly data: Uint8Array;
  /** Whether the bytes outside `unsaved` are the file's too. */
  loaded: boolean;
  /** Sorted, disjoint [from, to) pairs, flattened. Exact, so that a flush never undoes another writer's bytes. */
  unsaved: number[];
}

/** What one transaction saves: runs, and for each of them the page whose first unsaved range it is by then. */
interface Batch {
  readonly runs: Run[];
  readonly pages: Page[];
}

function addRange(ranges: number[], from: number, to: number): void {
  let last = ranges.length;
  if (last > 0 && ranges[last - 1] === from) {
    ranges[last - 1] = to;
    return;
  }
  while (last > 0 && ranges[last - 2] > to) last -= 2;
  let first = last;
  while (first > 0 && ranges[first - 1] >= from) first -= 2;
  if (first === last) ranges.splice(first, 0, from, to);
  else ranges.splice(first, last - first, Math.min(from, ranges[first]), Math.max(to, ranges[last - 1]));
}

let scratch: Uint8Array | undefined;

/** The pages that one open file or draft has borrowed from the pool. */
export class PageBuffer implements DirtyOwner {
  readonly file: Backing["file"];
  readonly #volume: Volume;
  readonly #pool: PagePool;
  readonly #backing: Backing;
  readonly #pages = new Map<number, Page>();
  readonly #dirty = new Set<Page>();

  constructor(volume: Volume, backing: Backing) {
    this.file = backing.file;
    this.#volume = volume;
    this.#pool = PagePool.of(volume);
    this.#backing = backing;
  }

  get dirty(): boolean {
    return this.#dirty.size > 0;
  }

  /** Whether a flush would take more than one transaction. */
  get isLong(): boolean {
    let ranges = 0;
    for (const page of this.#dirty) ranges += page.unsaved.length / 2;
    return ranges > BATCH_RUNS || this.#dirty.size > BATCH_PAGES;
  }

  #page(index: number): Page {
    const existing = this.#pages.get(index);
    if (existing) return existing;
    if (!this.#backing.load && this.#pages.size >= BATCH_PAGES) this.flush();
    const data = this.#pool.take(this);
    const page: Page = { index, data, loaded: false, unsaved: [], evict: () => this.#drop(page) };
    this.#pages.set(index, page);
    this.#pool.clean.add(page);
    return page;
  }

  write(at: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const from = (at + done) % PAGE_BYTES;
      const length = Math.min(bytes.length - done, PAGE_BYTES - from);
      const page = this.#page((at + done - from) / PAGE_BYTES);
      page.data.set(length === bytes.length ? bytes : bytes.subarray(done, done + length), from);
      if (page.unsaved.length === 0) this.#markDirty(page);
      addRange(page.unsaved, from, from + length);
      page.loaded ||= page.unsaved[0] === 0 && page.unsaved[1] === PAGE_BYTES;
      done += length;
    }
  }

  #markDirty(page: Page): void {
    this.#pool.clean.delete(page);
    this.#pool.dirty.add(this);
    this.#dirty.add(page);
  }

  #unmarkDirty(page: Page): void {
    this.#dirty.delete(page);
    if (!this.dirty) this.#pool.dirty.delete(this);
  }

  /** Copies `length` bytes into the start of `into`. Only for a buffer that can load. */
  read(at: number, into: Uint8Array, length: number): void {
    for (let done = 0; done < length;) {
      const from = (at + done) % PAGE_BYTES;
      const part = Math.min(length - done, PAGE_BYTES - from);
      const page = this.#page((at + done - from) / PAGE_BYTES);
      if (!page.loaded) this.#load(page);
      into.set(page.data.subarray(from, from + part), done);
      done += part;
    }
  }

  /** Fills the parts of a page that have not been written. */
  #load(page: Page): void {
    const { data, unsaved } = page;
    scratch ??= new Uint8Array(PAGE_BYTES);
    const stored = unsaved.length === 0 ? data : scratch;
    this.#backing.load!(page.index * PAGE_BYTES, stored);
    for (let i = 0; stored !== data && i <= unsaved.length; i += 2) {
      const from = unsaved[i - 1] ?? 0;
      data.set(stored.subarray(from, unsaved[i]), from);
    }
    page.loaded = true;
  }

  #mergeRanges(page: Page): void {
    if (!this.#backing.load || page.unsaved.length < 2 * MERGE_RANGES) return;
    if (!page.loaded) this.#load(page);
    page.unsaved = [page.unsaved[0], page.unsaved.at(-1)!];
  }

  #batches(): Batch[] {
    const batches: Batch[] = [];
    const dirty = [...this.#dirty].sort((a, b) => a.index - b.index);
    for (const [count, page] of dirty.entries()) {
      this.#mergeRanges(page);
      for (let i = 0; i < page.unsaved.length; i += 2) {
        const isFull = (i === 0 && count % BATCH_PAGES === 0) || batches.at(-1)!.runs.length === BATCH_RUNS;
        if (isFull) batches.push({ runs: [], pages: [] });
        const { runs, pages } = batches.at(-1)!;
        const from = page.unsaved[i];
        runs.push([page.index * PAGE_BYTES + from, page.data.subarray(from, page.unsaved[i + 1])]);
        pages.push(page);
      }
    }
    return batches;
  }

  /** Stores all unsaved bytes: in batches, or in the caller's transaction if there is one. A failure loses none. */
  flush(): void {
    if (!this.dirty) return;
    try {
      for (const { runs, pages } of this.#batches()) {
        this.#volume.write((tx) => {
          this.#backing.save(tx, runs);
          tx.db.onCommit(() => pages.forEach((page) => this.#markRangeSaved(page)));
        });
      }
    } catch (error) {
      if (isFault(error, "gone")) this.#backing.onGone();
      throw error;
    }
  }

  #markRangeSaved(page: Page): void {
    page.unsaved.splice(0, 2);
    if (page.unsaved.length > 0 || !this.#dirty.has(page)) return;
    this.#unmarkDirty(page);
    if (this.#backing.load) this.#pool.clean.add(page);
    else this.#drop(page);
  }

  #drop(page: Page): void {
    this.#pages.delete(page.index);
    this.#unmarkDirty(page);
    this.#pool.clean.delete(page);
    this.#pool.give(page.data);
  }

  /** Forgets cached bytes from `size` on, after a flush and a truncation. */
  cut(size: number): void {
    for (const page of this.#pages.values()) {
      const kept = size - page.index * PAGE_BYTES;
      if (kept <= 0) this.#drop(page);
      else if (kept < PAGE_BYTES) page.data.fill(0, kept);
    }
  }

  /** Gives all pages back, saved or not. */
  discard(): void {
    this.cut(0);
    this.#pool.shrinkIfIdle();
  }
}
