// The list of an object store's records: all, those of some keys, or those that a search of values has found.
import { isFault } from "../../base/mod.ts";
import { count, type Found, ownLengthOf, recordBehind, scan, type Source, spanFrom } from "../../databases/mod.ts";
import { ALL_KEYS, type LooseRecord, type RecordBottle } from "../../records/mod.ts";
import type { KeySpan } from "../../store/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import type { Page } from "../answers.ts";
import type { Query } from "../endpoints.ts";
import { partWanted } from "../paging.ts";
import { found, nameIn } from "../parameters.ts";
import type { ShownStore } from "../shown_store.ts";
import type { RecordRow } from "./answers.ts";
import { idOfKey, type OpenStore, recordOfKey, storeAt, versionOf } from "./places.ts";
import { keyText, previewOf } from "./previews.ts";
import { readValue } from "./stored_value.ts";
import { spanOfRange, spansOfSearch } from "./typed_keys.ts";
import { keysFound } from "./value_search.ts";

/** How much of their values one part of the list reads. The page asks for the others as they come into sight. */
const MAX_READ_BYTES = 2 * 1024 * 1024;

type Part = Omit<Page<Found>, "next">;

/** One value that cannot be read does not keep the others from being listed. */
export function previewOfRecord(bottle: RecordBottle, record: LooseRecord): string {
  try {
    return previewOf(readValue(bottle, record).value);
  } catch (error) {
    if (!(error instanceof HttpError) && !isFault(error, "damaged")) throw error;
    return `(${(error as Error).message})`;
  }
}

function spansIn(query: URLSearchParams): KeySpan[] {
  const search = query.get("search");
  return search ? spansOfSearch(search) : [spanOfRange(query.get("lower"), query.get("upper"))];
}

function partOfSpans(shown: ShownStore, { batch }: OpenStore, source: Source, query: URLSearchParams): Part {
  const spans = spansIn(query);
  const subject = ["records", batch.bottle.id, (source.index ?? source.store).slot, spans];
  const counts = shown.remember(subject, () => spans.map((span) => count(batch, source, span)));
  const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
  const total = sum(counts);
  const countBefore = (id: string) =>
    sum(spans.map(({ from, to }) => count(batch, source, { from, to: id < to ? id : to })));
  const { start, end, shift } = partWanted(query, total, countBefore);
  const rows: Found[] = [];
  spans.forEach((span, i) => {
    const skipped = Math.max(0, start - sum(counts.slice(0, i)));
    const wanted = end - start - rows.length;
    if (skipped >= counts[i] || wanted <= 0) return;
    rows.push(...scan(batch, source, spanFrom(batch, source, span, skipped), false, wanted));
  });
  return { total, start, shift, rows };
}

/** Records may have been deleted since a search found them. Their keys are taken out of `keys` as they are met. */
function partOfKeys(open: OpenStore, keys: string[], query: URLSearchParams): Part {
  // A store that has been cleared would otherwise lose its keys a part at a time.
  if (scan(open.batch, open, ALL_KEYS, false, 1).length === 0) keys.length = 0;
  while (true) {
    const { start, end, shift } = partWanted(query, keys.length, (id) => keys.indexOf(id));
    const rows = keys.slice(start, end).flatMap((key) => {
      const record = recordOfKey(open, key);
      return record ? [{ position: key, key, primaryKey: key, record }] : [];
    });
    if (rows.length >= end - start) return { total: keys.length, start, shift, rows };
    keys.splice(start, end - start, ...rows.map(({ key }) => key));
  }
}

export const records: Query = (shown, query): Page<RecordRow> => {
  const open = storeAt(shown, query);
  const { batch, store } = open;
  const indexName = query.has("index") ? nameIn(query, "index") : undefined;
  const index = indexName === undefined
    ? undefined
    : found(store.indexes.find(({ name }) => name === indexName), "index", indexName);
  const search = query.get("found");
  const part = search
    ? partOfKeys(open, keysFound(shown, search), query)
    : partOfSpans(shown, open, { store, index }, query);
  let room = MAX_READ_BYTES;
  const rows = part.rows.map((item): RecordRow => {
    const record = recordBehind(batch, { store }, item);
    const length = ownLengthOf(record);
    const isUnread = length > room;
    if (!isUnread) room -= length;
    return {
      id: idOfKey(item.position),
      record: idOfKey(item.primaryKey),
      version: versionOf(record),
      key: keyText(item.primaryKey),
      indexKey: index && keyText(item.key),
      value: isUnread ? `(a value of ${length} bytes)` : previewOfRecord(batch.bottle, record),
      isUnread,
      size: Math.max(length, record.size),
    };
  });
  const end = part.start + rows.length;
  return { ...part, rows, next: end < part.total ? `${end}` : undefined };
};
