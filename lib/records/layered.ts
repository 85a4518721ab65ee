// Reading several layers of records as one. An upper layer's record hides a lower one's of the same key.

import { Pager } from "../base/mod.ts";
import type { ReadTransaction } from "../buckets/mod.ts";
import type { KeySpan, StoredRecord } from "../store/mod.ts";
import { ALL_KEYS, spanAfter } from "./key_text.ts";
import { layersOf, type LooseRecord } from "./slots.ts";

/** Gives up to `limit` records of one layer, tombstones included. */
export type Layer = (span: KeySpan, backwards: boolean, limit: number) => LooseRecord[];

const MAX_FETCH = 1024;

export function storedLayer(tx: ReadTransaction, space: number): Layer {
  return (span, backwards, limit) => tx.records.scan(space, span, backwards, limit);
}

/** The record of a key in the first of the spaces that has one, unless that is a tombstone. */
export function findRecord(tx: ReadTransaction, spaces: readonly number[], key: string): StoredRecord | undefined {
  for (const space of spaces) {
    const record = tx.records.get(space, key);
    if (record) return record.value === null ? undefined : record;
  }
}

/** Joins a page of each layer. A full page may end before the others, so the result stops there, at `frontier`. */
function joinPages(pages: LooseRecord[][], size: number, backwards: boolean) {
  const precedes = (a: string, b: string) => (backwards ? a > b : a < b);
  const ends = pages.filter((page) => page.length === size).map((page) => page.at(-1)!.key);
  const frontier = ends.length > 0 ? ends.reduce((a, b) => (precedes(a, b) ? a : b)) : undefined;
  const filled = pages.filter((page) => page.length > 0);
  if (filled.length <= 1) return { records: filled[0] ?? [], frontier };
  const byKey = new Map(filled.reverse().flat().map((record) => [record.key, record]));
  const records = [...byKey.values()].filter(({ key }) => frontier === undefined || !precedes(frontier, key));
  return { records: records.sort((a, b) => (precedes(a.key, b.key) ? -1 : 1)), frontier };
}

/** Up to `limit` records of a span, through layers that are given from the top down. */
export function scanLayers(layers: readonly Layer[], span: KeySpan, backwards: boolean, limit: number): LooseRecord[] {
  const found: LooseRecord[] = [];
  // Pages grow, so that a long run of tombstones takes few of them.
  for (let size = limit; span.from < span.to; size = Math.max(size, Math.min(4 * size, MAX_FETCH))) {
    const { records, frontier } = joinPages(layers.map((layer) => layer(span, backwards, size)), size, backwards);
    for (const record of records) {
      if (record.value !== null && found.push(record) === limit) return found;
    }
    if (frontier === undefined) break;
    span = spanAfter(span, frontier, backwards);
  }
  return found;
}

/** The spaces that make up a slot, a checkpoint's too, from the top down. */
export function layersWithSources(tx: ReadTransaction, root: number, slot: number): number[] {
  return layersOf(tx, root, slot).flatMap((space) => tx.copies.chainOf(space));
}

/** The records of a span of a slot, in order. The transaction must stay open while they are read. */
export function recordsIn(
  tx: ReadTransaction,
  root: number,
  slot: number,
  span: KeySpan = ALL_KEYS,
): Pager<LooseRecord> {
  const layers = layersWithSources(tx, root, slot).map((space) => storedLayer(tx, space));
  return new Pager((last, limit) => scanLayers(layers, last ? spanAfter(span, last.key, false) : span, false, limit));
}
