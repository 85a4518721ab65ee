// Finding records in an object store, or through one of its indexes.

import { Fault, Pager, quote } from "../base/mod.ts";
import { ABOVE, ALL_KEYS, isInSpan, type LooseRecord, spanAfter } from "../records/mod.ts";
import type { KeySpan } from "../store/mod.ts";
import type { DatabaseBatch } from "./batch.ts";
import { endOfKey } from "./keys.ts";
import type { IndexSchema, StoreSchema } from "./schema.ts";

/** The least that is fetched at once where some of it may have been deleted. */
const SKIPPING_PAGE = 64;

/** What a request selects. `only` is set if that is a single key. */
export interface Query extends KeySpan {
  readonly only?: string;
}

/** The query for one key. */
export function onlyKey(key: string): Query {
  return { from: key, to: key + ABOVE, only: key };
}

/** Where a request reads: an object store, or one of its indexes. */
export interface Source {
  readonly store: StoreSchema;
  readonly index?: IndexSchema;
}

/** A record of an object store, or an entry of an index. */
export interface Found {
  /** Its key in its slot, which for an index entry is the other two in a row. */
  readonly position: string;
  readonly key: string;
  readonly primaryKey: string;
  /** The object store's record, once it has been read. */
  record: LooseRecord | undefined;
}

function scanStored(batch: DatabaseBatch, source: Source, span: KeySpan, backwards: boolean, limit: number): Found[] {
  return batch.scan((source.index ?? source.store).slot, span, backwards, limit).map((record) => {
    const position = record.key;
    if (!source.index) return { position, key: position, primaryKey: position, record };
    const split = endOfKey(position);
    return { position, key: position.slice(0, split), primaryKey: position.slice(split), record: undefined };
  });
}

function spanWith(spans: readonly KeySpan[], key: string): KeySpan | undefined {
  return spans.find((span) => isInSpan(key, span));
}

/** Up to `limit` records or entries of a span. */
export function scan(batch: DatabaseBatch, source: Source, span: KeySpan, backwards: boolean, limit: number): Found[] {
  const deleted = batch.deletedSpans(source.store.slot);
  if (deleted.length === 0) return scanStored(batch, source, span, backwards, limit);
  const found: Found[] = [];
  while (span.from < span.to) {
    const page = scanStored(batch, source, span, backwards, Math.max(limit, SKIPPING_PAGE));
    for (const item of page) {
      if (!spanWith(deleted, item.primaryKey) && found.push(item) === limit) return found;
    }
    if (page.length < SKIPPING_PAGE) break;
    const { position } = page.at(-1)!;
    // In the object store itself, a deleted span is passed in one jump.
    const jump = source.index ? undefined : spanWith(deleted, position);
    if (!jump) span = spanAfter(span, position, backwards);
    else span = backwards ? { from: span.from, to: jump.from } : { from: jump.to, to: span.to };
  }
  return found;
}

/** All that a span has, a page at a time. */
export function pagesOf(batch: DatabaseBatch, source: Source, span: KeySpan = ALL_KEYS): Pager<Found> {
  return new Pager((last, limit) =>
    scan(batch, source, last ? spanAfter(span, last.position, false) : span, false, limit)
  );
}

export function count(batch: DatabaseBatch, source: Source, span: KeySpan): number {
  if (batch.deletedSpans(source.store.slot).length === 0) return batch.count((source.index ?? source.store).slot, span);
  return batch.reading(() => {
    let total = 0;
    for (const pages = pagesOf(batch, source, span); !pages.finished;) total += pages.next().length;
    return total;
  });
}

/** What is left of a span without its first `skipped` records or entries. */
export function spanFrom(batch: DatabaseBatch, source: Source, span: KeySpan, skipped: number): KeySpan {
  return batch.bottle.volume.read((tx) => {
    const space = batch.soleSpace(tx, (source.index ?? source.store).slot);
    if (space !== undefined && batch.deletedSpans(source.store.slot).length === 0) {
      return { from: tx.records.keyAt(space, span, skipped) ?? span.to, to: span.to };
    }
    let passed = 0;
    for (const { position } of pagesOf(batch, source, span)) {
      if (passed++ === skipped) return { from: position, to: span.to };
    }
    return { from: span.to, to: span.to };
  });
}

/** The first that a query selects. */
export function first(batch: DatabaseBatch, source: Source, query: Query): Found | undefined {
  if (source.index || !query.only) return scan(batch, source, query, false, 1)[0];
  const { slot } = source.store;
  const record = spanWith(batch.deletedSpans(slot), query.only) ? undefined : batch.get(slot, query.only);
  return record && { position: record.key, key: record.key, primaryKey: record.key, record };
}

export function recordBehind(batch: DatabaseBatch, { store }: Source, found: Found): LooseRecord {
  found.record ??= batch.get(store.slot, found.primaryKey);
  if (found.record) return found.record;
  throw new Fault("damaged", `An index of ${quote(store.name)} is damaged: it leads to a record that is missing`);
}
