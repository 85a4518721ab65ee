// localStorage's values: strings in the origin's default bucket.

import { Fault, quote } from "../base/mod.ts";
import {
  about,
  type Bucket,
  bucketOf,
  charge,
  DEFAULT_BUCKET,
  ensureBottle,
  type News,
  type ReadTransaction,
  recordUse,
  type Shelf,
  type Volume,
  type WriteTransaction,
} from "../buckets/mod.ts";
import type { BottleRecord } from "../store/mod.ts";
import { escapeText, unescapeText } from "./key_text.ts";
import { recordsIn } from "./layered.ts";
import { RecordBottle } from "./record_bottle.ts";
import { clearRecords, LOCAL_STORAGE } from "./record_kind.ts";
import { assertRecordsFit } from "./room.ts";
import { newRecord, ROOT_SLOT, tombstone, writeRecords } from "./slots.ts";
import { positionOf } from "./sorted_records.ts";

/** As in Chromium: keys and values together, in UTF-16 code units. */
export const MAX_STORAGE_LENGTH = 5 * 1024 * 1024;
/** The journal is outside the quota, so longer values than this are left out of it. */
const MAX_JOURNALED_LENGTH = 32 * 1024;

/** What a `storage` event says. The key is null for `clear()`. */
export interface ValueChange {
  key: string | null;
  oldValue: string | null;
  newValue: string | null;
}

/** The strings behind a Storage object. */
export interface ValueMap {
  get(key: string): string | null;
  /** The next change may alter the list. */
  keys(): readonly string[];
  /** Null removes the key. */
  set(key: string, value: string | null): void;
  clear(): void;
}

/** The fault for a value that would take a Storage past its own limit. */
export function storageFullFault(key: string): Fault {
  return new Fault("quota", `Setting ${quote(key)} would take the storage past ${MAX_STORAGE_LENGTH} characters`);
}

/** What a key and its value take of that limit. */
export function storedLength(key: string, value: string | null): number {
  return value === null ? 0 : key.length + value.length;
}

/** Each method is one transaction, so another process sees a change at once. */
export class LocalValues implements ValueMap {
  readonly #bucket: Bucket;
  readonly #volume: Volume;
  readonly #pageUrl: (() => string | undefined) | undefined;
  /** The keys in order, and the point in the journal at which that held. */
  #listed: { keys: string[]; root: number; sequence: number } | undefined;

  /** `pageUrl` gives the address of the page that makes the changes. */
  constructor(shelf: Shelf, pageUrl?: () => string | undefined) {
    this.#pageUrl = pageUrl;
    this.#bucket = shelf.bucket(DEFAULT_BUCKET);
    this.#volume = shelf.volume;
  }

  #bottle(tx: ReadTransaction): BottleRecord {
    return RecordBottle.find(this.#bucket, LOCAL_STORAGE).record(tx);
  }

  get(key: string): string | null {
    if (key.length > MAX_STORAGE_LENGTH) return null;
    const record = this.#volume.read((tx) => tx.records.get(this.#bottle(tx).root, escapeText(key)));
    return record ? unescapeText(record.value as string) : null;
  }

  /** Whether the list of keys is up to date. */
  #isListed(tx: ReadTransaction, root: number): boolean {
    return this.#listed?.root === root && this.#listed.sequence === tx.journal.latest();
  }

  keys(): readonly string[] {
    return this.#volume.read((tx) => {
      const { root } = this.#bottle(tx);
      if (!this.#isListed(tx, root)) {
        this.#listed = {
          keys: Array.from(recordsIn(tx, root, ROOT_SLOT), ({ key }) => unescapeText(key)),
          root,
          sequence: tx.journal.latest(),
        };
      }
      return this.#listed!.keys;
    });
  }

  /** All the keys and values, of one moment. */
  entries(): [key: string, value: string][] {
    return this.#volume.read(() => this.keys().map((key) => [key, this.get(key)!]));
  }

  /** @throws {Fault} If the values may not grow by so many characters. */
  #assertWithinLimit(tx: ReadTransaction, bottle: BottleRecord, growth: number, key: string): void {
    const used = bottle.id === 0 ? 0 : tx.accounts.get(bottle.id).used;
    if (used + growth > MAX_STORAGE_LENGTH) throw storageFullFault(key);
  }

  /** The value that `value` is to replace. It refuses by the lengths alone, since escaping a long text takes long. */
  #admit(key: string, value: string | null): string | null {
    return this.#volume.read((tx) => {
      const oldValue = this.get(key);
      this.#assertWithinLimit(tx, this.#bottle(tx), storedLength(key, value) - storedLength(key, oldValue), key);
      return oldValue;
    });
  }

  set(key: string, value: string | null): void {
    const oldValue = this.#admit(key, value);
    if (oldValue === value) return;
    this.#volume.admitData();
    const storedKey = escapeText(key);
    // A value costs its characters and nothing more, so that the bottle's account is also what the limit applies to.
    const record = value === null
      ? tombstone(storedKey)
      : { ...newRecord(storedKey, escapeText(value)), cost: storedLength(key, value) };
    this.#volume.write((tx) => {
      const bottle = ensureBottle(tx, this.#bucket.forWriting(tx), LOCAL_STORAGE);
      assertRecordsFit(tx, bottle, ROOT_SLOT, [record], key);
      const growth = writeRecords(tx, bottle.root, ROOT_SLOT, [record]);
      // Another connection may have written meanwhile.
      this.#assertWithinLimit(tx, bottle, growth, key);
      charge(tx, bottle.id, growth, 0, () => key);
      const wasListed = this.#isListed(tx, bottle.root);
      this.#journal(tx, bottle, { key, oldValue, newValue: value });
      if (wasListed) this.#updateList(tx, key, value !== null);
    });
    this.#volume.settle();
  }

  /** Carries the list of keys over a change that has just been journaled, so that it need not be read again. */
  #updateList(tx: WriteTransaction, key: string, isPresent: boolean): void {
    const listed = this.#listed!;
    const position = positionOf(listed.keys, key);
    const wasPresent = listed.keys[position] === key;
    if (isPresent && !wasPresent) listed.keys.splice(position, 0, key);
    if (wasPresent && !isPresent) listed.keys.splice(position, 1);
    listed.sequence = tx.journal.latest();
    tx.db.onRollback(() => this.#listed = undefined);
  }

  clear(): void {
    if (this.keys().length === 0) return;
    this.#volume.admitData();
    this.#volume.write((tx) => {
      const bottle = this.#bottle(tx);
      if (bottle.id === 0) return;
      clearRecords(tx, bottle);
      this.#journal(tx, bottle, { key: null, oldValue: null, newValue: null });
    });
    this.#volume.settle();
  }

  #journal(tx: WriteTransaction, bottle: BottleRecord, change: ValueChange): void {
    const bucket = bucketOf(tx, bottle.id);
    recordUse(tx, bucket);
    const short = (text: string | null) => (text && text.length > MAX_JOURNALED_LENGTH ? undefined : text);
    const body = { key: short(change.key), oldValue: short(change.oldValue), newValue: short(change.newValue) };
    tx.journal.add({
      type: "storage",
      ...about(tx, bucket),
      body: { ...body, url: short(this.#pageUrl?.() ?? null) ?? undefined },
    });
  }

  /** Reports the changes that other connections make from now on. Returns a function that stops it. */
  watch(report: (change: ValueChange, url: string | undefined) => void): () => void {
    const { changes } = this.#volume;
    const hear = ({ entries }: News) => {
      for (const entry of entries) {
        if (entry.type !== "storage" || entry.source === this.#volume.id) continue;
        if (entry.bucket !== this.#bucket.record()?.id) continue;
        const { key = null, oldValue = null } = entry.body;
        // A value that was too long for the journal is read from the store.
        const { newValue = key === null ? null : this.get(key) } = entry.body;
        report({ key, oldValue, newValue }, entry.body.url);
      }
    };
    const listener = { buckets: () => [], hear };
    changes.listen(listener);
    return () => changes.forget(listener);
  }
}
