// The records behind a change that is not of a file, with both of their sides.

import type { ReadTransaction, Shelf, StorageKind } from "../buckets/mod.ts";
import { deletedSpansIn, INDEXED_DB, schemasIn } from "../databases/mod.ts";
import {
  cacheNamesIn,
  CACHES,
  escapeText,
  isInSpan,
  LOCAL_STORAGE,
  type LooseRecord,
  recordsIn,
  requestText,
  ROOT_SLOT,
  SERVICE_WORKERS,
  SHARED_STORAGE,
  sharedValueKey,
  WORKERS_SLOT,
} from "../records/mod.ts";
import { findCheckpoint, type KeptBucket, liveBuckets, manifestOf } from "./checkpoint.ts";
import { isSameRecord } from "./compare.ts";
import { type CheckpointChange, differing, rootsOf, shapeOf } from "./diff.ts";

/** What was there at the checkpoint, and what is there now. */
type Sides<T> = (T | undefined)[];

/** A record that differs, or else the JSON of a database's schema or of a bucket's policies. */
export type RecordChange = { store?: string; records: Sides<LooseRecord> } | { settings: Sides<string> };

/** Pairs up two runs of records that are in the order of their keys, and gives the pairs that differ. */
function* differingRecords(tx: ReadTransaction, runs: Iterable<LooseRecord>[]): Generator<Sides<LooseRecord>, void> {
  const [kept, live] = runs.map((run) => run[Symbol.iterator]());
  let a: LooseRecord | undefined = kept.next().value;
  let b: LooseRecord | undefined = live.next().value;
  while (a || b) {
    const before = a && (!b || a.key <= b.key) ? a : undefined;
    const after = b && (!a || b.key <= a.key) ? b : undefined;
    if (!before || !after || !isSameRecord(tx, before, after)) yield [before, after];
    if (before) a = kept.next().value;
    if (after) b = live.next().value;
  }
}

function* recordsOfStore(tx: ReadTransaction, root: number, slot: number | undefined): Generator<LooseRecord, void> {
  if (slot === undefined) return;
  const deleted = deletedSpansIn(tx, root, slot);
  for (const record of recordsIn(tx, root, slot)) {
    if (!deleted.some((span) => isInSpan(record.key, span))) yield record;
  }
}

function* databaseChanges(tx: ReadTransaction, roots: number[], name: string): Generator<RecordChange, void> {
  const schemas = roots.map((root) => schemasIn(tx, root).find((schema) => schema.name === name));
  const settings = schemas.map((schema) => schema && shapeOf(schema));
  if (settings[0] !== settings[1]) yield { settings };
  for (const store of new Set(schemas.flatMap((schema) => schema?.stores.map(({ name }) => name) ?? []))) {
    const slots = schemas.map((schema) => schema?.stores.find(({ name }) => name === store)?.slot);
    const runs = slots.map((slot, i) => recordsOfStore(tx, roots[i], slot));
    for (const records of differingRecords(tx, runs)) yield { store, records };
  }
}

/** An entry that is stored again gets another key, so entries are paired by their requests. */
function* cacheChanges(tx: ReadTransaction, roots: number[], name: string): Generator<RecordChange, void> {
  const [kept, live] = roots.map((root) => {
    const cache = cacheNamesIn(tx, root).find((cache) => cache.name === name);
    const records = cache ? [...recordsIn(tx, root, cache.slot)] : [];
    return records.map((record): [string, LooseRecord] => [requestText(JSON.parse(record.value as string)), record]);
  });
  for (const { a, b } of differing(kept, live, (a, b) => isSameRecord(tx, a, b))) yield { records: [a, b] };
}

function* changesIn(
  tx: ReadTransaction,
  buckets: Sides<KeptBucket>,
  { kind, name = "" }: CheckpointChange,
): Generator<RecordChange, void> {
  function* valueChanges(storage: StorageKind, slot: number, isWanted: (record: LooseRecord) => boolean) {
    const runs = rootsOf(buckets, storage).map((root) => [...recordsIn(tx, root, slot)].filter(isWanted));
    for (const records of differingRecords(tx, runs)) yield { records };
  }
  const storedKey = escapeText(name);
  const hasName = ({ key }: LooseRecord) => key === storedKey;
  if (kind === "database") yield* databaseChanges(tx, rootsOf(buckets, INDEXED_DB), name);
  if (kind === "cache") yield* cacheChanges(tx, rootsOf(buckets, CACHES), name);
  if (kind === "localStorage") yield* valueChanges(LOCAL_STORAGE, ROOT_SLOT, hasName);
  if (kind === "sharedStorage") yield* valueChanges(SHARED_STORAGE, ROOT_SLOT, (it) => sharedValueKey(it) === name);
  if (kind === "serviceWorker") {
    for (const slot of [ROOT_SLOT, WORKERS_SLOT]) yield* valueChanges(SERVICE_WORKERS, slot, hasName);
  }
  const textKind = tx.kinds.find((it) => it.holdsText && it.name === kind);
  if (textKind) yield* valueChanges(textKind, ROOT_SLOT, hasName);
  if (kind === "bucket") {
    const policies = ({ persisted, strict, quota, expires }: KeptBucket) =>
      JSON.stringify({ persisted: !!persisted, strict: !!strict, quota, expires: expires && new Date(expires) });
    yield { settings: buckets.map((bucket) => bucket && policies(bucket)) };
  }
}

/**
 * Gives `read` all that differs in one database, cache, value, registration or bucket. It runs in one transaction.
 *
 * @throws {Fault} If there is no such checkpoint.
 */
export function readRecordChanges<T>(
  { volume, key }: Shelf,
  checkpoint: string,
  change: CheckpointChange,
  read: (changes: Iterable<RecordChange>) => T,
): T {
  return volume.read((tx) => {
    const sides: KeptBucket[][] = [manifestOf(findCheckpoint(tx, key, checkpoint)), liveBuckets(tx, key)];
    return read(changesIn(tx, sides.map((buckets) => buckets.find(({ name }) => name === change.root)), change));
  });
}
