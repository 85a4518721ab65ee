// The caches of a bucket, and their entries. docs/format.md has the layout.

import {
  adjustUsage,
  type Bucket,
  type ReadTransaction,
  type RetainedData,
  type WriteTransaction,
} from "../buckets/mod.ts";
import { type BottleRecord, type KeySpan, randomId } from "../store/mod.ts";
import { RecordBatch } from "./batch.ts";
import { ALL_KEYS, END, escapeText, keysUnder } from "./key_text.ts";
import { recordsIn } from "./layered.ts";
import { RecordBottle } from "./record_bottle.ts";
import { CACHES } from "./record_kind.ts";
import { storeRecords } from "./room.ts";
import {
  dropSlot,
  type LooseRecord,
  newRecord,
  removeLayer,
  ROOT_SLOT,
  type StagedContent,
  tombstone,
  unlinkedSpace,
  writeRecords,
} from "./slots.ts";

/** The record that names a cache. */
export interface CacheName {
  readonly name: string;
  readonly slot: number;
  /** Rises with each cache that is made. */
  readonly order: number;
}

/** A request and its response, without the body, which is the record's long part. */
export interface CacheEntry {
  readonly url: string;
  readonly requestHeaders: [string, string][];
  readonly response: {
    readonly status: number;
    readonly statusText: string;
    readonly headers: [string, string][];
    readonly url: string;
    readonly type: string;
    readonly redirected: boolean;
    readonly hasBody: boolean;
  };
}

/** An entry as it is stored. */
export interface CacheRecord {
  readonly entry: CacheEntry;
  readonly record: LooseRecord;
}

/** An entry to store. `replaces` says which of those with the same URL go. */
export interface CachePut {
  readonly entry: CacheEntry;
  readonly body: Uint8Array | StagedContent | undefined;
  replaces(old: CacheEntry): boolean;
}

const CACHE_NAME_KEYS: KeySpan = keysUnder("n");
const ORDER_DIGITS = 12;
/** The record that holds the last number in the order of entries and of caches. */
const ORDER_KEY = "o";

const nameKey = (name: string): string => CACHE_NAME_KEYS.from + escapeText(name);
const parse = <T>({ value }: LooseRecord): T => JSON.parse(value as string);
const orderOf = ({ record }: CacheRecord): string => record.key.slice(-ORDER_DIGITS);

/** An entry's key is its URL without query and fragment, its query, and its place in the order. */
function urlKey(url: string, withQuery: boolean): string {
  const [, path, query] = /^([^?#]*)([^#]*)/.exec(url)!;
  return escapeText(path) + END + (withQuery ? escapeText(query) + END : "");
}

/** The caches under a bottle's root, or a checkpoint's, in order of name. */
export function cacheNamesIn(tx: ReadTransaction, root: number): CacheName[] {
  return Array.from(recordsIn(tx, root, ROOT_SLOT, CACHE_NAME_KEYS), parse<CacheName>);
}

/** Tells an entry from the others in its cache: its URL, and its request's headers. */
export function requestText({ url, requestHeaders }: CacheEntry): string {
  return [url, ...requestHeaders.map(([name, value]) => `(${name}: ${value})`)].join(" ");
}

/** The record of an entry. Of two entries in a cache, the one with the lower `order` is listed first. */
export function entryRecord(entry: CacheEntry, order: number, body: CachePut["body"]): LooseRecord {
  const key = urlKey(entry.url, true) + order.toString(36).padStart(ORDER_DIGITS, "0");
  return newRecord(key, JSON.stringify(entry), body);
}

/** A number that is higher than any before it, and than `taken`. */
function nextOrder(tx: WriteTransaction, bottle: BottleRecord, taken = 0): number {
  const order = Math.max(Number(tx.records.get(bottle.root, ORDER_KEY)?.value ?? 0), taken) + 1;
  writeRecords(tx, bottle.root, ROOT_SLOT, [{ ...newRecord(ORDER_KEY, `${order}`), cost: 0 }]);
  return order;
}

/** This connection's objects for each cache, by slot, for as long as a program has them. */
const inUse = new Map<number, WeakRef<StoredCache>[]>();
const forgetUse = new FinalizationRegistry<number>((slot) => {
  if (!inUse.get(slot)?.some((use) => use.deref())) inUse.delete(slot);
});

/** One cache. After it has been deleted, it goes on with entries that only this connection has. */
export class StoredCache {
  readonly bottle: RecordBottle;
  readonly #name: CacheName;
  #orphan: RetainedData | undefined;

  private constructor(bottle: RecordBottle, name: CacheName) {
    this.bottle = bottle;
    this.#name = name;
  }

  get name(): string {
    return this.#name.name;
  }

  static #inUse(bottle: RecordBottle, slot: number): StoredCache | undefined {
    return inUse.get(slot)?.map((use) => use.deref()).find((cache) =>
      cache?.bottle.volume === bottle.volume && cache.bottle.id === bottle.id
    );
  }

  static #shared(bottle: RecordBottle, name: CacheName): StoredCache {
    const known = StoredCache.#inUse(bottle, name.slot);
    if (known) return known;
    const cache = new StoredCache(bottle, name);
    inUse.set(name.slot, [...inUse.get(name.slot)?.filter((use) => use.deref()) ?? [], new WeakRef(cache)]);
    forgetUse.register(cache, name.slot);
    return cache;
  }

  /** A bucket's caches, from the oldest on. */
  static all(bucket: Bucket): StoredCache[] {
    return bucket.volume.read((tx) => {
      const bottle = RecordBottle.find(bucket, CACHES);
      const names = cacheNamesIn(tx, bottle.record(tx).root);
      return names.sort((a, b) => a.order - b.order).map((name) => new StoredCache(bottle, name));
    });
  }

  static #find(tx: ReadTransaction, bottle: RecordBottle, name: string): CacheName | undefined {
    const record = tx.records.get(bottle.record(tx).root, nameKey(name));
    return record && parse(record);
  }

  /** The cache of a name, if there is one. */
  static named(bucket: Bucket, name: string): StoredCache | undefined {
    return bucket.volume.read((tx) => {
      const bottle = RecordBottle.find(bucket, CACHES);
      const found = StoredCache.#find(tx, bottle, name);
      return found && new StoredCache(bottle, found);
    });
  }

  /** The cache of a name, made if it is missing. */
  static open(bucket: Bucket, name: string): StoredCache {
    const { volume } = bucket;
    const bottle = RecordBottle.ensure(bucket, CACHES);
    const create = (tx: WriteTransaction) => {
      const row = bottle.record(tx);
      const made = { name, slot: randomId(), order: nextOrder(tx, row) };
      storeRecords(tx, row, ROOT_SLOT, [newRecord(nameKey(name), JSON.stringify(made))], name);
      return made;
    };
    const find = (tx: ReadTransaction) => StoredCache.#find(tx, bottle, name);
    return StoredCache.#shared(bottle, volume.read(find) ?? volume.write((tx) => find(tx) ?? create(tx)));
  }

  /** Makes caches of the slots that a batch has filled, in the place of any of their names. */
  static publish(batch: RecordBatch, slots: ReadonlyMap<string, number>, highestOrder: number): void {
    const { bottle } = batch;
    bottle.volume.write((tx) => {
      for (const [name, slot] of slots) {
        StoredCache.delete(bottle.bucket, name);
        const made: CacheName = { name, slot, order: nextOrder(tx, bottle.record(tx), highestOrder) };
        batch.put(ROOT_SLOT, newRecord(nameKey(name), JSON.stringify(made)));
      }
      batch.commit("caches");
    });
  }

  /** Returns whether there was such a cache. */
  static delete(bucket: Bucket, name: string): boolean {
    return bucket.volume.write((tx) => {
      const bottle = RecordBottle.find(bucket, CACHES);
      const found = StoredCache.#find(tx, bottle, name);
      if (!found) return false;
      const row = bottle.record(tx);
      const user = StoredCache.#inUse(bottle, found.slot);
      const [space] = tx.spaces.layers(row.root, found.slot);
      const freed = user && space ? user.#adopt(tx, space.id, removeLayer(tx, space)) : dropSlot(tx, row, found.slot);
      adjustUsage(tx, row.id, writeRecords(tx, row.root, ROOT_SLOT, [tombstone(nameKey(name))]) - freed);
      tx.outcome.removed += freed;
      return true;
    });
  }

  #adopt(tx: WriteTransaction, space: number, bytes: number): number {
    const item = unlinkedSpace({ id: this.bottle.id, kind: CACHES.name }, space);
    const before = this.#orphan;
    tx.db.onRollback(() => this.#orphan = before);
    this.#orphan = this.bottle.volume.retention.keep(tx, item, bytes, this);
    return bytes;
  }

  #exists(tx: ReadTransaction): boolean {
    return StoredCache.#find(tx, this.bottle, this.name)?.slot === this.#name.slot;
  }

  #orphanSpace(tx: ReadTransaction): number | undefined {
    return this.#orphan && this.bottle.volume.retention.has(tx, this.#orphan) ? this.#orphan.item.id : undefined;
  }

  /** The entries in the order in which they were stored: all, or those for a URL. */
  entries(url?: string, ignoreSearch = false): CacheRecord[] {
    return this.bottle.volume.read((tx) => {
      const { root } = this.bottle.record(tx);
      const span = url === undefined ? ALL_KEYS : keysUnder(urlKey(url, !ignoreSearch));
      const orphan = this.#orphanSpace(tx);
      const records = orphan ? recordsIn(tx, orphan, ROOT_SLOT, span) : recordsIn(tx, root, this.#name.slot, span);
      const found = Array.from(records, (record) => ({ entry: parse<CacheEntry>(record), record }));
      return found.sort((a, b) => (orderOf(a) < orderOf(b) ? -1 : 1));
    });
  }

  /** Stores records and tombstones. `batch` has staged their bodies. */
  #write(batch: RecordBatch, records: (tx: WriteTransaction) => LooseRecord[]): void {
    const { volume } = this.bottle;
    volume.admitData();
    volume.write((tx) => {
      const all = records(tx);
      batch.handOver(tx, all);
      if (this.#exists(tx)) return storeRecords(tx, this.bottle.record(tx), this.#name.slot, all, this.name);
      if (!this.#orphanSpace(tx)) this.#adopt(tx, tx.ids.next(), 0);
      const growth = writeRecords(tx, this.#orphan!.item.id, ROOT_SLOT, all);
      volume.retention.grow(tx, this.#orphan!, growth);
    });
  }

  /** Stores entries, all or none. */
  put(batch: RecordBatch, puts: readonly CachePut[]): void {
    this.#write(batch, (tx) =>
      puts.flatMap(({ entry, body, replaces }) => {
        const replaced = this.entries(entry.url).filter((old) => replaces(old.entry));
        const record = entryRecord(entry, nextOrder(tx, this.bottle.record(tx)), body);
        return [...replaced.map((old) => tombstone(old.record.key)), record];
      }));
  }

  /** Deletes the entries that `select` gives. Returns whether there were any. */
  delete(select: () => CacheRecord[]): boolean {
    if (select().length === 0) return false;
    this.#write(new RecordBatch(this.bottle), () => select().map(({ record }) => tombstone(record.key)));
    return true;
  }
}
