// Deleting records, object stores and databases.

import type { Job } from "../base/mod.ts";
import { ALL_KEYS, ROOT_SLOT } from "../records/mod.ts";
import type { KeySpan } from "../store/mod.ts";
import type { DatabaseBatch } from "./batch.ts";
import { betweenPages, changeManyEntries, entriesOf, entryChanges } from "./indexes.ts";
import { type Query, scan } from "./reads.ts";
import type { DatabaseSchema, IndexSchema, StoreSchema } from "./schema.ts";
import { databaseKey, generatorKey } from "./stored_schemas.ts";

/** A range with this many records, or bytes, may change more pages than the log has room for on a full disk. */
const LARGE_RANGE_RECORDS = 12;
const LARGE_RANGE_BYTES = 64 * 1024;
/** A note costs no quota and is read by every request, so it stays short. */
const MAX_NOTE_SPANS = 64;
const MAX_NOTED_KEY = 4096;

/** Gives each record of a span, and each of its entries, a tombstone. */
function* deleteEach(
  batch: DatabaseBatch,
  slot: number,
  indexes: readonly IndexSchema[],
  span: KeySpan,
  what: string,
): Job<void> {
  for (const pages = batch.pages(slot, span); !pages.finished;) {
    // In one read, because another connection's collector may be removing the records that a note covers.
    const page = batch.reading(() =>
      pages.next().map((record) => ({ key: record.key, entries: entriesOf(batch, indexes, record) }))
    );
    for (const { key, entries } of page) {
      batch.delete(slot, key);
      yield* changeManyEntries(batch, entryChanges(indexes, key, entries, undefined), what);
    }
    if (!pages.finished) yield* betweenPages(batch, what);
  }
}

function* replaceNote(batch: DatabaseBatch, slot: number, indexes: readonly IndexSchema[], what: string): Job<void> {
  for (const span of batch.deletedSpans(slot)) yield* deleteEach(batch, slot, indexes, span, what);
  batch.deleteNote(slot);
}

/** Puts tombstones in the place of an object store's note, which would hide new records too, and of the batch's own. */
export function* replaceNotes(batch: DatabaseBatch, store: StoreSchema, indexes: readonly IndexSchema[]): Job<void> {
  for (const note of batch.ownNotes) yield* replaceNote(batch, note.slot, note.indexes, store.name);
  if (batch.deletedSpans(store.slot).length > 0) yield* replaceNote(batch, store.slot, indexes, store.name);
}

function isLarge(batch: DatabaseBatch, store: StoreSchema, span: KeySpan): boolean {
  const page = scan(batch, { store }, span, false, LARGE_RANGE_RECORDS);
  return page.length === LARGE_RANGE_RECORDS ||
    page.reduce((sum, { record }) => sum + record!.cost, 0) >= LARGE_RANGE_BYTES;
}

function hasAllRecords(batch: DatabaseBatch, store: StoreSchema, span: KeySpan): boolean {
  const outside = [{ from: ALL_KEYS.from, to: span.from }, { from: span.to, to: ALL_KEYS.to }];
  return outside.every((part) => scan(batch, { store }, part, false, 1).length === 0);
}

export function clearStore(batch: DatabaseBatch, store: StoreSchema, indexes: readonly IndexSchema[]): void {
  for (const { slot } of [store, ...indexes]) batch.clear(slot);
  batch.deleteNote(store.slot);
}

export function* deleteValues(
  batch: DatabaseBatch,
  store: StoreSchema,
  indexes: readonly IndexSchema[],
  query: Query,
): Job<void> {
  const { slot } = store;
  if (query.only && indexes.length === 0) return batch.delete(slot, query.only);
  if (!query.only && isLarge(batch, store, query)) {
    if (hasAllRecords(batch, store, query)) return clearStore(batch, store, indexes);
    const { from, to } = query;
    const spans = [...batch.deletedSpans(slot), { from, to }];
    const isShort = spans.length <= MAX_NOTE_SPANS && Math.max(from.length, to.length) <= MAX_NOTED_KEY;
    if (batch.mayNote && isShort) return batch.putNote({ slot, indexes, spans });
  }
  yield* deleteEach(batch, slot, indexes, query, store.name);
}

/** Deletes an object store's records, indexes and generator. */
export function dropStore(batch: DatabaseBatch, store: StoreSchema, indexes: readonly IndexSchema[]): void {
  clearStore(batch, store, indexes);
  batch.delete(ROOT_SLOT, generatorKey(store));
}

/** Deletes a database with all that is in it. */
export function dropDatabase(batch: DatabaseBatch, schema: DatabaseSchema): void {
  for (const store of schema.stores) dropStore(batch, store, store.indexes);
  batch.delete(ROOT_SLOT, databaseKey(schema.name));
}
