import { BATCH_BYTES, type Run } from "./file_data.ts";
import { PAGE_BYTES, type PageOwner } from "./page_pool.ts";
import type { Volume } from "./volume.ts";

const BATCH_PAGES = BATCH_BYTES / PAGE_BYTES;
/** A cached page with this many unsaved ranges is cheaper to write as one. */
const MERGE_RANGES = 3;

/** Where a buffer's bytes come from and go to. */
export interface Backing {
  /** Stores runs, inside a write transaction. */
  save(runs: Run[]): void;
  /** Fills `into`, with zeros past the end. Only for content that no one else can change, which makes this a cache. */
  load?(at: number, into: Uint8Array): void;
}

interface Page {
  readonly index: number;
  readonly data: Uint8Array;
  /** Whether the bytes outside `unsaved` are the file's too. */
  loaded: boolean;
  /** Sorted, disjoint [from, to) pairs, flattened. Exact, so that a flush never undoes another writer's bytes. */
  unsaved: number[];
}

function addRange(ranges: number[], from: number, to: number): void {
  let last = ranges.length;
  if (last > 0 && ranges[last - 1] === from) return void (ranges[last - 1] = to);
  while (last > 0 && ranges[last - 2] > to) last -= 2;
  let first = last;
  while (first > 0 && ranges[first - 1] >= from) first -= 2;
  if (first === last) ranges.splice(first, 0, from, to);
  else ranges.splice(first, last - first, Math.min(from, ranges[first]), Math.max(to, ranges[last - 1]));
}

let scratch: Uint8Array | undefined;

/** One file's writes, gathered into pages and stored in batches; and, given a way to load, its read cache. */
export class PageBuffer implements PageOwner {
  readonly #volume: Volume;
  readonly #backing: Backing;
  readonly #pages = new Map<number, Page>();
  readonly #clean = new Set<Page>();
  readonly #dirty = new Set<Page>();

  constructor(volume: Volume, backing: Backing) {
    this.#volume = volume;
    this.#backing = backing;
  }

  get dirty(): boolean {
    return this.#dirty.size > 0;
  }

  #page(index: number): Page {
    let page = this.#pages.get(index);
    if (page) return page;
    if (!this.#backing.load && this.#pages.size >= BATCH_PAGES) this.flush();
    page = { index, data: this.#volume.pages.take(this), loaded: false, unsaved: [] };
    this.#pages.set(index, page);
    this.#clean.add(page);
    return page;
  }

  write(at: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const from = (at + done) % PAGE_BYTES;
      const length = Math.min(bytes.length - done, PAGE_BYTES - from);
      const page = this.#page((at + done - from) / PAGE_BYTES);
      page.data.set(length === bytes.length ? bytes : bytes.subarray(done, done + length), from);
      if (page.unsaved.length === 0) {
        this.#clean.delete(page);
        this.#dirty.add(page);
      }
      addRange(page.unsaved, from, from + length);
      page.loaded ||= page.unsaved[0] === 0 && page.unsaved[1] === PAGE_BYTES;
      done += length;
    }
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

  #load(page: Page): void {
    const { data, unsaved } = page;
    const stored = unsaved.length === 0 ? data : scratch ??= new Uint8Array(PAGE_BYTES);
    this.#backing.load!(page.index * PAGE_BYTES, stored);
    for (let i = 0; stored !== data && i <= unsaved.length; i += 2) {
      const from = unsaved[i - 1] ?? 0;
      data.set(stored.subarray(from, unsaved[i]), from);
    }
    page.loaded = true;
  }

  #runsOf(page: Page): Run[] {
    let ranges = page.unsaved;
    if (this.#backing.load && ranges.length >= 2 * MERGE_RANGES) {
      if (!page.loaded) this.#load(page);
      ranges = [ranges[0], ranges.at(-1)!];
    }
    const runs: Run[] = [];
    for (let i = 0; i < ranges.length; i += 2) {
      runs.push([page.index * PAGE_BYTES + ranges[i], page.data.subarray(ranges[i], ranges[i + 1])]);
    }
    return runs;
  }

  /** Stores all unsaved bytes: in batches, or in the caller's transaction if there is one. A failure loses none. */
  flush(): void {
    if (!this.dirty) return;
    const dirty = [...this.#dirty].sort((a, b) => a.index - b.index);
    for (let i = 0; i < dirty.length; i += BATCH_PAGES) {
      const batch = dirty.slice(i, i + BATCH_PAGES);
      this.#volume.write(() => {
        this.#backing.save(batch.flatMap((page) => this.#runsOf(page)));
        this.#volume.db.onCommit(() => batch.forEach((page) => this.#markSaved(page)));
      });
    }
  }

  #markSaved(page: Page): void {
    if (!this.#dirty.delete(page)) return;
    page.unsaved = [];
    if (this.#backing.load) this.#clean.add(page);
    else this.#drop(page);
  }

  #drop(page: Page): void {
    this.#pages.delete(page.index);
    this.#clean.delete(page);
    this.#dirty.delete(page);
    this.#volume.pages.give(page.data);
  }

  surrender(): boolean {
    const [oldest] = this.#clean;
    if (oldest) this.#drop(oldest);
    return oldest !== undefined;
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
    this.#volume.pages.leave(this);
  }
}
