// Finding records in an object store, or through one of its indexes.

import { Fault, quote } from "../base/mod.ts";
import type { LooseRecord, RecordBatch } from "../records/mod.ts";
import type { KeySpan } from "../store/mod.ts";
import { endOfKey } from "./keys.ts";
import type { IndexSchema, StoreSchema } from "./schema.ts";

/** What a request selects. `only` is set if that is a single key. */
export interface Query extends KeySpan {
  readonly only?: string;
}

/** Where a request reads: an object store, or one of its indexes. */
export interface Source {
  readonly store: StoreSchema;
  readonly index: IndexSchema | undefined;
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

/** Up to `limit` records or entries of a span. */
export function scan(batch: RecordBatch, source: Source, span: KeySpan, backwards: boolean, limit: number): Found[] {
  return batch.scan((source.index ?? source.store).slot, span, backwards, limit).map((record) => {
    const position = record.key;
    if (!source.index) return { position, key: position, primaryKey: position, record };
    const split = endOfKey(position);
    return { position, key: position.slice(0, split), primaryKey: position.slice(split), record: undefined };
  });
}

/** The first that a query selects. */
export function first(batch: RecordBatch, source: Source, query: Query): Found | undefined {
  if (source.index || !query.only) return scan(batch, source, query, false, 1)[0];
  const record = batch.get(source.store.slot, query.only);
  return record && { position: record.key, key: record.key, primaryKey: record.key, record };
}

export function recordBehind(batch: RecordBatch, { store }: Source, found: Found): LooseRecord {
  found.record ??= batch.get(store.slot, found.primaryKey);
  if (found.record) return found.record;
  throw new Fault("damaged", `An index of ${quote(store.name)} is damaged: it leads to a record that is missing`);
}
