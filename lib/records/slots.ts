// Slots: the ordered maps of a bottle, such as an object store, an index or a cache.
//
// A slot is mostly one space. A transaction too large for one commit is published as a layer on top of it, in no time,
// and then merged down in batches. Until that is done, readers see the layers as one.

import { BATCH_MS, deadlineIn } from "../base/mod.ts";
import { adjustUsage, type ReadTransaction, type WriteTransaction } from "../buckets/mod.ts";
import type { BottleRecord, Remains, SpaceRecord, StoredRecord, UnlinkedItem } from "../store/mod.ts";

/** The slot that is the bottle's root itself. It has one layer, always. */
export const ROOT_SLOT = 0;
/** What a record costs on top of its key and its value. */
const RECORD_COST = 32;
const MERGE_RECORDS = 1024;
const MERGE_BYTES = 1024 * 1024;

/** A record that may still carry its long part with it, to be put into a content when it is stored. */
export type LooseRecord = StoredRecord;

/** A long part that is in the store already, waiting for its record. */
export interface StagedContent {
  readonly content: number;
  readonly size: number;
}

/** A record with the usual cost. Its long part, if it has one, is bytes or a content that has been staged. */
export function newRecord(
  key: string,
  value: Uint8Array | string,
  long?: Uint8Array | StagedContent,
): LooseRecord {
  const cost = RECORD_COST + key.length + value.length;
  if (!long) return { key, value, cost, content: 0, size: 0 };
  if ("content" in long) return { key, value, cost: cost + long.size, content: long.content, size: long.size };
  return { key, value, cost: cost + long.length, content: 0, size: long.length, attachment: long };
}

/** The record that says that a key has been deleted. */
export function tombstone(key: string): LooseRecord {
  return { key, value: null, cost: 0, content: 0, size: 0 };
}

/** A space of a bottle, as an item for the list of unlinked data. */
export function unlinkedSpace(bottle: Pick<BottleRecord, "id" | "kind">, space: number): UnlinkedItem {
  return { kind: bottle.kind, id: space, bottle: bottle.id, billed: 0 };
}

/** The spaces of a slot, from the top down. */
export function layersOf(tx: ReadTransaction, root: number, slot: number): number[] {
  if (slot === ROOT_SLOT) return [root];
  const layers = tx.spaces.layers(root, slot);
  return layers.length === 1 ? [layers[0].id] : layers.map(({ id }) => id).reverse();
}

/** Puts a space whose records cost `used` on top of a slot. */
export function addLayer(tx: WriteTransaction, root: number, slot: number, id: number, used: number): void {
  const layer = (tx.spaces.layers(root, slot).at(-1)?.layer ?? 0) + 1;
  tx.spaces.add({ root, slot, layer, id });
  tx.accounts.open(id);
  tx.accounts.add(id, used, 0);
}

/** Takes a space out of its slot. Returns what its records cost. */
export function removeLayer(tx: WriteTransaction, space: SpaceRecord): number {
  const { used } = tx.accounts.get(space.id);
  tx.spaces.delete(space);
  tx.accounts.close(space.id);
  return used;
}

/** Empties a slot at once, and leaves its records to the collector. Returns what they cost. */
export function dropSlot(tx: WriteTransaction, bottle: BottleRecord, slot: number): number {
  let used = 0;
  for (const space of tx.spaces.layers(bottle.root, slot)) {
    used += removeLayer(tx, space);
    tx.unlinked.discard(unlinkedSpace(bottle, space.id));
  }
  return used;
}

/** Frees the long part of a record that has been replaced or deleted. Returns what the record cost. */
function freeRemains(tx: WriteTransaction, old: Remains | undefined): number {
  if (old?.content) tx.contents.free(old.content);
  return old?.cost ?? 0;
}

/** Stores a record in a space, with its attachment. Returns by how much the space's cost has grown. */
export function putRecord(tx: WriteTransaction, space: number, record: LooseRecord): number {
  return record.cost - freeRemains(tx, tx.records.put(space, record.key, record));
}

/** Stores the records that `stays` picks in a space, and deletes the keys of the rest. No two may have the same key. */
export function changeSpace(
  tx: WriteTransaction,
  space: number,
  records: readonly LooseRecord[],
  stays: (record: LooseRecord) => boolean,
): number {
  const staying: LooseRecord[] = [];
  let growth = 0;
  for (const record of records) {
    if (stays(record)) {
      staying.push(record);
      growth += record.cost;
    } else {
      growth -= freeRemains(tx, tx.records.delete(space, record.key));
    }
  }
  for (const old of tx.records.putAll(space, staying)) growth -= freeRemains(tx, old);
  return growth;
}

/** Stores records, and carries out tombstones, in a slot. Returns the growth, which the caller charges. */
export function writeRecords(
  tx: WriteTransaction,
  root: number,
  slot: number,
  records: readonly LooseRecord[],
): number {
  const layers = layersOf(tx, root, slot);
  if (layers.length === 0) {
    layers.push(tx.ids.next());
    addLayer(tx, root, slot, layers[0], 0);
  }
  let total = 0;
  for (const space of layers) {
    const isLowest = space === layers[layers.length - 1];
    const growth = changeSpace(tx, space, records, ({ value }) => isLowest && value !== null);
    if (slot !== ROOT_SLOT && growth !== 0) tx.accounts.add(space, growth, 0);
    total += growth;
  }
  return total;
}

/** Merges a few of a slot's records down, refunding what they hid. Returns false if there was nothing to merge. */
export function mergeSome(
  tx: WriteTransaction,
  bottle: BottleRecord,
  slot: number,
  count = MERGE_RECORDS,
  bytes = MERGE_BYTES,
): boolean {
  const [lowest, upper] = tx.spaces.layers(bottle.root, slot);
  if (!upper) return false;
  const last = tx.records.endOfBatch(upper.id, count, bytes);
  if (last === undefined) {
    removeLayer(tx, upper);
    return true;
  }
  const { cost, replaced } = tx.records.mergeThrough(upper.id, lowest.id, last);
  const refund = replaced.reduce((sum, old) => sum + freeRemains(tx, old), 0);
  tx.accounts.add(upper.id, -cost, 0);
  tx.accounts.add(lowest.id, cost - refund, 0);
  adjustUsage(tx, bottle.id, -refund);
  tx.outcome.removed += refund;
  return true;
}

/** Merges a slot's layers for the length of one batch. Returns whether more may remain. */
export function mergeLayers(tx: WriteTransaction, bottle: BottleRecord, slot: number): boolean {
  const isOverdue = deadlineIn(BATCH_MS);
  do {
    if (!mergeSome(tx, bottle, slot)) return false;
  } while (!isOverdue());
  return true;
}

/**
 * An item for the list of unlinked data, which stands for records that a commit has hidden and not yet removed. The
 * bottle pays for those, so it is billed, as no other space is. If its holder leaves or dies, the collector removes them.
 */
export function newDebt(tx: WriteTransaction, bottle: BottleRecord): UnlinkedItem {
  return { ...unlinkedSpace(bottle, tx.ids.next()), billed: 1 };
}
