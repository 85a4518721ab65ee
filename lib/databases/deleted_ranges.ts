// Ranges of an object store that have been deleted, and whose records are still there.
//
// Deleting many records in one commit, or staging a tombstone for each, takes room that a full disk does not have. So a
// transaction that only deletes commits one short note in the bottle's root: a range tombstone. Readers skip what the
// note covers, and the collector then removes the records and their index entries, a few at a time.

import type { ReadTransaction, WriteTransaction } from "../buckets/mod.ts";
import {
  keysUnder,
  layersOf,
  type LooseRecord,
  newRecord,
  recordsIn,
  ROOT_SLOT,
  storeRecords,
  tombstone,
} from "../records/mod.ts";
import type { BottleRecord, KeySpan } from "../store/mod.ts";
import { storedIndexKeys } from "./key_path.ts";
import type { IndexSchema } from "./schema.ts";
import { outlineOf } from "./values.ts";

const NOTE_KEYS = keysUnder("x");
/** How many records a transaction of the collector removes first. On a full disk, that is all that its log has room for. */
const FIRST_RECORDS = 2;
const FURTHER_RECORDS = 64;
/** Each record is decoded to find its index entries, so one step takes only this much after its first. */
const STEP_BYTES = 256 * 1024;

/** The note for one object store. */
export interface DeletedRanges {
  readonly slot: number;
  readonly indexes: readonly IndexSchema[];
  readonly spans: readonly KeySpan[];
}

export function noteKey(slot: number): string {
  return NOTE_KEYS.from + slot;
}

export function noteOf(ranges: DeletedRanges): LooseRecord {
  return { ...newRecord(noteKey(ranges.slot), JSON.stringify(ranges)), cost: 0 };
}

export function rangesIn(note: LooseRecord): DeletedRanges {
  return JSON.parse(note.value as string);
}

/** Whether an object store under a root has a note. */
export function hasDeletedRanges(tx: ReadTransaction, root: number, slot: number): boolean {
  return tx.records.get(root, noteKey(slot)) !== undefined;
}

/** The spans that its note covers. */
export function deletedSpansIn(tx: ReadTransaction, root: number, slot: number): readonly KeySpan[] {
  const note = tx.records.get(root, noteKey(slot));
  return note ? rangesIn(note).spans : [];
}

function removeRecords(
  tx: WriteTransaction,
  bottle: BottleRecord,
  { slot, indexes }: DeletedRanges,
  records: LooseRecord[],
) {
  const reader = {
    read: ({ content }: LooseRecord, at: number, into: Uint8Array) => tx.contents.read(content, at, into),
  };
  // An upgrade may have deleted an index since.
  const live = indexes.filter((index) => layersOf(tx, bottle.root, index.slot).length > 0);
  const values = live.length > 0 ? records.map((record) => outlineOf(reader, record)) : [];
  for (const index of live) {
    const entries = records.flatMap(({ key }, i) =>
      storedIndexKeys(values[i], index).map((part) => tombstone(part + key))
    );
    storeRecords(tx, bottle, index.slot, entries, "");
  }
  storeRecords(tx, bottle, slot, records.map(({ key }) => tombstone(key)), "");
}

function withinOneStep(records: LooseRecord[]): LooseRecord[] {
  let bytes = 0;
  const last = records.findIndex(({ cost }) => (bytes += cost) >= STEP_BYTES);
  return last < 0 ? records : records.slice(0, last + 1);
}

/** Removes a few of the records that a bottle's notes cover. Returns whether it had no note left. */
export function finishDeleting(tx: WriteTransaction, bottle: BottleRecord): boolean {
  const [note] = recordsIn(tx, bottle.root, ROOT_SLOT, NOTE_KEYS).next(1);
  if (!note) return true;
  const ranges = rangesIn(note);
  const count = tx.outcome.removed === 0 ? FIRST_RECORDS : FURTHER_RECORDS;
  for (const span of ranges.spans) {
    const records = recordsIn(tx, bottle.root, ranges.slot, span).next(count);
    if (records.length === 0) continue;
    removeRecords(tx, bottle, ranges, withinOneStep(records));
    return false;
  }
  storeRecords(tx, bottle, ROOT_SLOT, [tombstone(note.key)], "");
  return false;
}
