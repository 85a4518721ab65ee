// Changes to a bottle of records that take effect together, or not at all.
//
// They gather in memory, and when they grow large, in spaces that no one else sees. Reads see through both. The owner
// keeps other writers out of the slots that it uses, with a named lock.

import { Fault, type Job, Pager, step } from "../base/mod.ts";
import {
  discardHeld,
  freeHeldContent,
  HeldLock,
  type ReadTransaction,
  type Volume,
  type WriteTransaction,
} from "../buckets/mod.ts";
import { type BottleRecord, type KeySpan, unlinkedContent, type UnlinkedItem } from "../store/mod.ts";
import { EmptySpans } from "./empty_spans.ts";
import { ALL_KEYS, spanAfter } from "./key_text.ts";
import { findRecord, scanLayers, storedLayer } from "./layered.ts";
import type { RecordBottle } from "./record_bottle.ts";
import { assertCouldHold, assertWritesFit, chargeGrowth, type PlannedWrite } from "./room.ts";
import {
  addLayer,
  changeSpace,
  dropSlot,
  layersOf,
  type LooseRecord,
  mergeLayers,
  newDebt,
  ROOT_SLOT,
  type StagedContent,
  tombstone,
  unlinkedSpace,
  writeRecords,
} from "./slots.ts";
import { SortedRecords } from "./sorted_records.ts";

/** Storing this much takes about 30 ms. */
const MAX_PENDING_RECORDS = 6000;
const MAX_PENDING_BYTES = 4 * 1024 * 1024;
/** From this many pending records on, it pays to look up the highest stored key of their slot. */
const MANY_RECORDS = 8;

/** The changes to one slot. */
interface SlotChanges {
  /** Whether the slot's stored records are to go. */
  readonly isCleared: boolean;
  pending: SortedRecords;
  /** The space that holds the earlier changes, if they have been staged, and what it costs. */
  staged: { space: number; cost: number } | undefined;
  /** No stored or staged key is higher than this, once it has been looked up. */
  lastStoredKey?: string;
  /** Kept from the first deletion on, and not for the root slot, which others write to. */
  emptySpans?: EmptySpans;
}

/** Each method that writes to the store is one step of a job. */
export class RecordBatch {
  readonly bottle: RecordBottle;
  /** Rises with every change, so that a reader can tell whether what it has fetched still holds. */
  version = 0;
  readonly #volume: Volume;
  readonly #slots = new Map<number, SlotChanges>();
  readonly #guarded = new Map<string, LooseRecord | undefined>();
  /** The staged contents that no stored record owns yet. */
  readonly #contents = new Set<number>();
  /** Staged spaces whose slots have been cleared since. */
  readonly #abandoned: number[] = [];
  #pendingRecords = 0;
  #pendingBytes = 0;
  /** Holds the quota for what has been staged. */
  #lock: HeldLock | undefined;
  #reserved = 0;
  /** Set once a commit has left layers to merge. */
  #mergeDebt: UnlinkedItem | undefined;

  constructor(bottle: RecordBottle) {
    this.bottle = bottle;
    this.#volume = bottle.volume;
  }

  get isEmpty(): boolean {
    return this.#slots.size === 0 && !this.#lock;
  }

  /** Whether it is time to call `stage`. */
  get isFull(): boolean {
    return this.#pendingRecords >= MAX_PENDING_RECORDS || this.#pendingBytes >= MAX_PENDING_BYTES;
  }

  /** Like `isFull`, for records that are spread all over their slots, and so take twice as long to store. */
  get isHalfFull(): boolean {
    return this.isFull || this.#pendingRecords >= MAX_PENDING_RECORDS / 2;
  }

  /** Runs several reads in one transaction, which makes each cheaper. */
  reading<T>(body: () => T): T {
    return this.#volume.read(body);
  }

  /** The stored spaces that a read looks in, from the top down. */
  #spaces(tx: ReadTransaction, slot: number): number[] {
    const changes = this.#slots.get(slot);
    const { root } = this.bottle.record(tx);
    const committed = changes?.isCleared ? [] : layersOf(tx, root, slot);
    return changes?.staged ? [changes.staged.space, ...committed] : committed;
  }

  get(slot: number, key: string): LooseRecord | undefined {
    const changes = this.#slots.get(slot);
    const pending = changes?.pending.get(key);
    if (pending) return pending.value === null ? undefined : pending;
    // A program that adds records in the order of their keys needs no lookups. Others write to the root slot too.
    const isManyWrites = changes && slot !== ROOT_SLOT && changes.pending.size >= MANY_RECORDS;
    if (isManyWrites && key > (changes.lastStoredKey ??= this.#lastStoredKey(slot))) return undefined;
    return this.#volume.read((tx) => findRecord(tx, this.#spaces(tx, slot), key));
  }

  /** A record of the root that the owner's lock on some slot keeps others from changing. It is read only once. */
  getGuarded(key: string): LooseRecord | undefined {
    const pending = this.#slots.get(ROOT_SLOT)?.pending.get(key);
    if (pending) return pending.value === null ? undefined : pending;
    if (!this.#guarded.has(key)) {
      this.#guarded.set(key, this.#volume.read((tx) => tx.records.getCached(this.bottle.record(tx).root, key)));
    }
    return this.#guarded.get(key);
  }

  #lastStoredKey(slot: number): string {
    const keys = this.#volume.read((tx) => this.#spaces(tx, slot).map((space) => tx.records.lastKey(space)));
    return keys.sort().at(-1) ?? "";
  }

  /** Up to `limit` records of a span, from its start or from its end. */
  scan(slot: number, span: KeySpan, backwards: boolean, limit: number): LooseRecord[] {
    const changes = this.#slots.get(slot);
    const pending = changes?.pending;
    const rest = changes?.emptySpans?.narrow(span, backwards) ?? span;
    const found = this.#volume.read((tx) => {
      const stored = this.#spaces(tx, slot).map((space) => storedLayer(tx, space));
      return scanLayers(pending?.size ? [pending.scan, ...stored] : stored, rest, backwards, limit);
    });
    if (limit > 0) changes?.emptySpans?.noteScan(span, backwards, found[0]?.key);
    return found;
  }

  /** The records of a span, a page at a time. */
  pages(slot: number, span: KeySpan = ALL_KEYS): Pager<LooseRecord> {
    return new Pager((last, limit) => this.scan(slot, last ? spanAfter(span, last.key, false) : span, false, limit));
  }

  /** The space that has all of a slot's records and no tombstone, if there is one. */
  soleSpace(tx: ReadTransaction, slot: number): number | undefined {
    const spaces = this.#spaces(tx, slot);
    return spaces.length === 1 && !this.#slots.has(slot) ? spaces[0] : undefined;
  }

  count(slot: number, span: KeySpan): number {
    return this.#volume.read((tx) => {
      const space = this.soleSpace(tx, slot);
      if (space !== undefined) return tx.records.count(space, span);
      let count = 0;
      for (const pages = this.pages(slot, span); !pages.finished;) count += pages.next().length;
      return count;
    });
  }

  put(slot: number, record: LooseRecord): void {
    let changes = this.#slots.get(slot);
    if (!changes) {
      changes = { isCleared: false, pending: new SortedRecords(), staged: undefined };
      this.#slots.set(slot, changes);
    }
    changes.pending.set(record);
    this.version++;
    if (slot === ROOT_SLOT) return;

    if (record.value === null) (changes.emptySpans ??= new EmptySpans()).noteDeleted(record.key);
    else changes.emptySpans?.notePut(record.key);
    this.#pendingRecords++;
    this.#pendingBytes += record.content ? record.cost - record.size : record.cost;
  }

  delete(slot: number, key: string): void {
    this.put(slot, tombstone(key));
  }

  /** Deletes all of a slot's records, in a time that does not depend on their number. */
  clear(slot: number): void {
    const staged = this.#slots.get(slot)?.staged;
    if (staged) this.#abandoned.push(staged.space);
    this.#slots.set(slot, { isCleared: true, pending: new SortedRecords(), staged: undefined });
    this.version++;
  }

  /**
   * For a caller that is about to make `bytes` of records at one go, which may be more than memory has room for.
   *
   * @throws {Fault} If they cannot fit the quota, whatever they replace.
   */
  *expect(bytes: number, what: string): Job<void> {
    if (bytes < MAX_PENDING_BYTES) return;
    // Only a write frees the quota that dead connections have, before it refuses.
    yield* step(() => this.#volume.write((tx) => assertCouldHold(tx, this.bottle.record(tx), bytes, what)));
  }

  /** Reserves `bytes` more. Returns the bottle's row. */
  #reserve(tx: WriteTransaction, bytes: number, what: string): BottleRecord {
    const before = { lock: this.#lock, reserved: this.#reserved };
    tx.db.onRollback(() => {
      this.#lock = before.lock;
      this.#reserved = before.reserved;
    });
    this.#lock ??= HeldLock.pin(this.#volume, tx, this.bottle.id);
    this.#lock.confirm(tx);
    this.#reserved += bytes;
    this.#lock.need(Math.max(0, this.#reserved), () => what);
    return this.bottle.record(tx);
  }

  /** Adds bytes to the long part of a record that is yet to be put. `long` is the result of the last call, if any. */
  append(long: StagedContent | undefined, bytes: Uint8Array, what: string): StagedContent {
    return this.#volume.write((tx) => {
      this.#reserve(tx, bytes.length, what);
      const { content, size } = long ?? { content: tx.ids.next(), size: 0 };
      if (!long) tx.unlinked.keep(unlinkedContent(content, this.bottle.id), tx.holders.self);
      tx.contents.write(content, size, size, bytes);
      tx.db.onCommit(() => this.#contents.add(content));
      return { content, size: size + bytes.length };
    });
  }

  /** Hands the staged contents over to the pending records that are about to be stored, and frees the rest. */
  #settleContents(tx: WriteTransaction, records: readonly LooseRecord[]): number {
    if (this.#contents.size === 0) return 0;
    const owned = new Map(records.map(({ content, size }) => [content, size]));
    let bytes = 0;
    for (const content of this.#contents) {
      tx.unlinked.take(unlinkedContent(content), tx.holders.self);
      if (owned.has(content)) bytes += owned.get(content)!;
      else tx.contents.free(content);
    }
    tx.db.onCommit(() => this.#contents.clear());
    return bytes;
  }

  #stageSlot(tx: WriteTransaction, bottle: BottleRecord, slot: number, changes: SlotChanges): number {
    const { space, cost } = changes.staged ?? { space: tx.ids.next(), cost: 0 };
    if (!changes.staged) tx.unlinked.keep(unlinkedSpace(bottle, space), tx.holders.self);
    const committed = changes.isCleared ? [] : layersOf(tx, bottle.root, slot);
    // A tombstone is free, so one is kept only for a record that is paid for.
    const isNeeded = ({ key, value }: LooseRecord) =>
      value !== null || committed.some((lower) => tx.records.remains(lower, key)?.cost);
    const growth = changeSpace(tx, space, changes.pending.all(), isNeeded);
    tx.db.onCommit(() => {
      changes.staged = { space, cost: cost + growth };
      changes.pending = new SortedRecords();
      changes.lastStoredKey = undefined;
    });
    return growth;
  }

  /**
   * Moves the pending changes out of memory.
   *
   * @throws {Fault} If they do not fit the quota.
   */
  stage(what: string): void {
    this.#volume.write((tx) => {
      const bottle = this.#reserve(tx, 0, what);
      const slots = [...this.#slots].filter(([slot, { pending }]) => slot !== ROOT_SLOT && pending.size > 0);
      let growth = -this.#settleContents(tx, slots.flatMap(([, { pending }]) => pending.all()));
      const writes = slots.map(([, { pending, staged }]) => ({
        records: pending.all(),
        spaces: staged ? [staged.space] : [],
      }));
      assertWritesFit(tx, bottle, writes, growth - this.#lock!.spare, what);
      for (const [slot, changes] of slots) growth += this.#stageSlot(tx, bottle, slot, changes);
      this.#reserve(tx, growth, what);
    });
    this.#pendingRecords = 0;
    this.#pendingBytes = 0;
  }

  #discardSpaces(tx: WriteTransaction, spaces: readonly number[]): void {
    const bottle = tx.catalog.bottleById(this.bottle.id);
    if (!bottle) return;
    for (const space of spaces) {
      const item = unlinkedSpace(bottle, space);
      discardHeld(tx, item);
    }
  }

  protected publish(tx: WriteTransaction, what: string): void {
    const bottle = this.bottle.record(tx);
    if (this.#lock) this.handOver(tx, [...this.#slots.values()].flatMap(({ pending }) => pending.all()));
    this.#discardSpaces(tx, this.#abandoned);
    let growth = 0;
    let leavesLayers = false;
    const writes: (PlannedWrite & { slot: number })[] = [];
    for (const [slot, { isCleared, staged, pending }] of this.#slots) {
      if (isCleared) growth -= dropSlot(tx, bottle, slot);
      if (staged) {
        tx.unlinked.take(unlinkedSpace(bottle, staged.space), tx.holders.self);
        addLayer(tx, bottle.root, slot, staged.space, staged.cost);
        growth += staged.cost;
        leavesLayers ||= layersOf(tx, bottle.root, slot).length > 1;
      }
      if (pending.size > 0) writes.push({ slot, records: pending.all(), spaces: layersOf(tx, bottle.root, slot) });
    }
    assertWritesFit(tx, bottle, writes, growth, what);
    for (const { slot, records } of writes) growth += writeRecords(tx, bottle.root, slot, records);
    chargeGrowth(tx, bottle, growth, what);
    if (leavesLayers) this.#oweMerge(tx, bottle);
  }

  #oweMerge(tx: WriteTransaction, bottle: BottleRecord): void {
    const debt = newDebt(tx, bottle);
    tx.unlinked.keep(debt, tx.holders.announce());
    tx.db.onCommit(() => this.#mergeDebt = debt);
  }

  /**
   * Makes all the changes take effect, in one transaction that `also` joins. With `sync` it waits for the disk.
   *
   * @throws {Fault} If they do not fit the quota. The batch has then yet to be discarded.
   */
  commit(what: string, { sync = false, also }: { sync?: boolean; also?: () => void } = {}): void {
    this.#volume.admitData();
    this.#volume.write((tx) => {
      this.publish(tx, what);
      tx.db.commit.mustSync ||= sync;
      also?.();
    });
  }

  /** Gives up the staged contents and their quota, to records that the caller stores itself. */
  handOver(tx: WriteTransaction, records: readonly LooseRecord[]): void {
    this.#lock?.confirm(tx);
    this.#lock?.release(tx);
    this.#settleContents(tx, records);
  }

  get owesMerge(): boolean {
    return this.#mergeDebt !== undefined;
  }

  /** Merges the layers that a commit has added. What it cannot do now, it leaves to the collector. */
  *merge(): Job<void> {
    const debt = this.#mergeDebt;
    if (!debt) return;
    try {
      for (const [slot, { staged }] of this.#slots) {
        let hasMore = staged !== undefined;
        while (hasMore) {
          hasMore = yield* step(() => this.#volume.write((tx) => mergeLayers(tx, this.bottle.record(tx), slot)));
        }
      }
      yield* step(() => this.#volume.write((tx) => tx.unlinked.take(debt, tx.holders.self)));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.#volume.background.cleanUpSoon((tx) => discardHeld(tx, debt));
    }
  }

  /** Throws away what has been staged. */
  discard(): void {
    const spaces = [...this.#slots.values()].flatMap(({ staged }) => staged?.space ?? []);
    if (this.#lock?.ended !== false) return;
    this.#lock.abandon((tx) => {
      this.#discardSpaces(tx, [...spaces, ...this.#abandoned]);
      for (const content of this.#contents) freeHeldContent(tx, content);
    });
  }
}
