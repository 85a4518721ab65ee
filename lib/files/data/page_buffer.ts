// One file's writes, gathered into pages and stored in batches; and, given a way to load, its read cache.
import { isFault } from "../../base/mod.ts";
import type { Volume, WriteTransaction } from "../../buckets/mod.ts";
import type { Inode } from "../../store/mod.ts";
import { BATCH_BYTES } from "./file_data.ts";
import { type Load, Page } from "./page.ts";
import { type DirtyOwner, PAGE_BYTES, PagePool, POOL_BYTES } from "./page_pool.ts";
import type { Run } from "./placement.ts";
import { ReadAhead } from "./read_ahead.ts";

const BATCH_PAGES = BATCH_BYTES / PAGE_BYTES;
/** A buffer that is no cache is flushed at this size, which blocks the thread for about 10 ms. */
const UNCACHED_PAGES = BATCH_PAGES / 2;
/** Each run costs several statements, however short it is. */
const BATCH_RUNS = 128;
/** A program that has missed the cache this often is likely to read all of the file in the end. */
const MISSES_BEFORE_WHOLE_PAGES = 32;
/** And after this many, a miss also loads the page's neighbours. */
const MISSES_BEFORE_GROUPS = 64;
const GROUP_PAGES = 4;

/** Where a buffer's bytes come from and go to. */
export interface Backing {
  /** The stored file, if readers can see it. */
  readonly file?: Pick<Inode, "id" | "bottle">;
  save(tx: WriteTransaction, runs: Run[]): void;
  /** Only for content that no one else can change, which makes this a cache. */
  load?: Load;
  /** The length of that content. */
  size?(): number;
  /** The bucket has gone, so the bytes can never be saved. */
  onGone(): void;
}

/** What one transaction saves: runs, and for each of them the page whose first unsaved range it is by then. */
interface Batch {
  readonly runs: Run[];
  readonly pages: Page[];
}

/** The pages that one open file or draft has borrowed from the pool. */
export class PageBuffer implements DirtyOwner {
  readonly file: Backing["file"];
  readonly #volume: Volume;
  readonly #pool: PagePool;
  readonly #backing: Backing;
  readonly #pages = new Map<number, Page>();
  readonly #dirty = new Set<Page>();
  readonly #readAhead: ReadAhead | undefined;
  /** Whether the last load met a long chunk. Such a chunk is read whole, so its whole page may as well be filled. */
  #hasLongChunks = false;
  #misses = 0;

  constructor(volume: Volume, backing: Backing) {
    this.file = backing.file;
    this.#volume = volume;
    this.#pool = volume.service(PagePool);
    this.#backing = backing;
    this.#readAhead = backing.load && new ReadAhead(backing.load);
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
    if (!this.#backing.load && this.#pages.size >= UNCACHED_PAGES) this.flush();
    const page = new Page(index, this.#pool.take(this), this.#drop);
    this.#pages.set(index, page);
    this.#pool.clean.add(page);
    return page;
  }

  write(at: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const from = (at + done) % PAGE_BYTES;
      const length = Math.min(bytes.length - done, PAGE_BYTES - from);
      const page = this.#page((at + done - from) / PAGE_BYTES);
      if (page.unsaved.length === 0) this.#markDirty(page);
      page.write(from, length === bytes.length ? bytes : bytes.subarray(done, done + length));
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
    this.#readAhead!.note(at, length);
    for (let done = 0; done < length;) {
      const part = Math.min(length - done, PAGE_BYTES - (at + done) % PAGE_BYTES);
      into.set(this.#view(at + done, part), done);
      done += part;
    }
  }

  /** Some bytes of one page, until the next call. */
  #view(at: number, length: number): Uint8Array {
    const from = at % PAGE_BYTES;
    const index = (at - from) / PAGE_BYTES;
    const ahead = this.#pages.has(index) ? undefined : this.#readAhead!.view(at, length);
    if (ahead) return ahead;
    const page = this.#page(index);
    if (!page.has(from, from + length)) this.#load(page, from, from + length);
    return page.data.subarray(from, from + length);
  }

  #load(page: Page, from: number, to: number): void {
    if (++this.#misses > MISSES_BEFORE_WHOLE_PAGES && this.#loadWholeIfItStays(page)) return;
    const wantsAll = this.#hasLongChunks || this.#readAhead!.isInOrder;
    const longest = wantsAll ? page.load(0, PAGE_BYTES, this.#backing.load!) : page.load(from, to, this.#backing.load!);
    this.#hasLongChunks = longest > PAGE_BYTES / 2;
  }

  /** One query for a page costs little more than one for a part. That pays if the whole file fits the cache. */
  #loadWholeIfItStays(page: Page): boolean {
    if (this.#backing.size!() > POOL_BYTES) return false;
    try {
      const pages = this.#misses > MISSES_BEFORE_GROUPS ? this.#groupOf(page) : [page];
      this.#volume.read(() => {
        for (const page of pages) page.load(0, PAGE_BYTES, this.#backing.load!);
      });
      return true;
    } catch (error) {
      // Damage in another part of the page is no reason to fail this read.
      if (isFault(error, "damaged")) return false;
      throw error;
    }
  }

  /** A page, and those near it that are not in memory yet, unless they would push others out. */
  #groupOf(page: Page): Page[] {
    if (!this.#pool.hasRoomFor(GROUP_PAGES)) return [page];
    const first = page.index - page.index % GROUP_PAGES;
    const end = Math.min(first + GROUP_PAGES, Math.ceil(this.#backing.size!() / PAGE_BYTES));
    const group = [page];
    for (let index = first; index < end; index++) {
      if (!this.#pages.has(index)) group.push(this.#page(index));
    }
    return group;
  }

  #batches(): Batch[] {
    const batches: Batch[] = [];
    const dirty = [...this.#dirty].sort((a, b) => a.index - b.index);
    for (const [count, page] of dirty.entries()) {
      if (this.#backing.load) page.joinNearRanges(this.#backing.load);
      for (let i = 0; i < page.unsaved.length; i += 2) {
        const isFull = (i === 0 && count % BATCH_PAGES === 0) || batches.at(-1)!.runs.length === BATCH_RUNS;
        if (isFull) batches.push({ runs: [], pages: [] });
        const { runs, pages } = batches.at(-1)!;
        runs.push(page.unsavedRun(i));
        pages.push(page);
      }
    }
    return batches;
  }

  /** All unsaved bytes, for an owner that stores them itself, and then discards the buffer. */
  unsavedRuns(): Run[] {
    const runs: Run[] = [];
    for (const page of this.#dirty) {
      for (let i = 0; i < page.unsaved.length; i += 2) runs.push(page.unsavedRun(i));
    }
    return runs.sort(([a], [b]) => a - b);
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
    this.#readAhead?.forget();
    page.unsaved.splice(0, 2);
    if (page.unsaved.length > 0 || !this.#dirty.has(page)) return;
    this.#unmarkDirty(page);
    if (this.#backing.load) this.#pool.clean.add(page);
    else this.#drop(page);
  }

  readonly #drop = (page: Page): void => {
    this.#pages.delete(page.index);
    this.#unmarkDirty(page);
    this.#pool.clean.delete(page);
    this.#pool.give(page.data);
  };

  /** Forgets cached bytes from `size` on, after a flush and a truncation. */
  cut(size: number): void {
    this.#readAhead?.forget();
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
