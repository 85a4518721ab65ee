// What has changed since a checkpoint.

import { isNamedBucket, type ReadTransaction, type StorageKind } from "../buckets/mod.ts";
import { type DatabaseSchema, hasDeletedRanges, INDEXED_DB, schemasIn, type StoreSchema } from "../databases/mod.ts";
import { FILES } from "../files/mod.ts";
import {
  cacheNamesIn,
  CACHES,
  LOCAL_STORAGE,
  recordsIn,
  ROOT_SLOT,
  SERVICE_WORKERS,
  SHARED_STORAGE,
  sharedValueKey,
  unescapeText,
} from "../records/mod.ts";
import type { CheckpointRow, StorageKey, StoredRecord } from "../store/mod.ts";
import { filesIn, type KeptBucket, liveBuckets, manifestOf } from "./checkpoint.ts";
import { isSameRecord, isSameRun, isSameSlot } from "./compare.ts";
import { treesToCompare } from "./kept_files.ts";
import type { Listed } from "./listed.ts";
import { pairEntries } from "./tree_diff.ts";

/** One difference between a checkpoint and the present. */
export interface CheckpointChange {
  /** What has happened to it since the checkpoint. */
  type: "added" | "changed" | "removed";
  /** What it is. A bucket is "changed" if its policies are. */
  kind: "file" | "directory" | "database" | "cache" | "localStorage" | "sharedStorage" | "serviceWorker" | "bucket";
  /** The bucket: "temporary", "persistent", "opfs", "buckets/NAME" or "shared-storage". */
  root: string;
  /** For a file or a directory, its path from the root, such as "/notes/a.txt". */
  path?: string;
  /** For a database or a cache its name, for a value its key, and for a service worker its scope. */
  name?: string;
  /** A rename is a removal and an addition. The addition has the old path here, even if the file was edited too. */
  renamedFrom?: string;
  /** The removal has the new path here. */
  renamedTo?: string;
  /** The permission bits, such as 0o755. They are left out for a link, and if they are the default on both sides. */
  mode?: number;
  /** The same at the checkpoint. */
  oldMode?: number;
  /** Where the file leads, if it is a symbolic link. */
  target?: string;
  /** The same at the checkpoint. */
  oldTarget?: string;
}

/** A change, with a file or a directory before and after it. */
export interface Difference {
  readonly change: CheckpointChange;
  readonly before?: Listed;
  readonly after?: Listed;
}

/** Undefined if there is no change. */
export function typeOfChange<T>(
  before: T | undefined,
  after: T | undefined,
  isSame: (a: T, b: T) => boolean,
): CheckpointChange["type"] | undefined {
  if (before === undefined) return "added";
  if (after === undefined) return "removed";
  return isSame(before, after) ? undefined : "changed";
}

/** Pairs two collections up by name, and gives the pairs that differ, in order. */
export function* differing<T>(
  before: Iterable<[string, T]>,
  after: Iterable<[string, T]>,
  isSame: (a: T, b: T) => boolean,
): Generator<{ type: CheckpointChange["type"]; name: string; a?: T; b?: T }, void> {
  const old = new Map(before);
  const now = new Map(after);
  for (const name of [...new Set([...old.keys(), ...now.keys()])].sort()) {
    const a = old.get(name);
    const b = now.get(name);
    const type = typeOfChange(a, b, isSame);
    if (type) yield { type, name, a, b };
  }
}

/** The roots of one kind's bottle, kept and live; 0 where there is none. */
type Roots = [kept: number, live: number];

export function rootsOf(pair: (KeptBucket | undefined)[], kind: StorageKind): Roots {
  return pair.map((bucket) => bucket?.bottles.find((it) => it.kind === kind.name)?.root ?? 0) as Roots;
}

function* fileDifferences(
  tx: ReadTransaction,
  root: string,
  [kept, live]: (KeptBucket | undefined)[],
): Generator<Difference, void> {
  const isSame = (a: Listed, b: Listed) =>
    a.mode === b.mode && (a.isDirectory || a.version === b.version || isSameRun(tx, a, b));
  for (const { path, before, after } of pairEntries(treesToCompare(tx, filesIn(kept), filesIn(live)?.root))) {
    const type = typeOfChange(before, after, isSame);
    const kind = (before ?? after)!.isDirectory ? "directory" : "file";
    if (type) yield { change: { type, kind, root, path }, before, after };
  }
}

function byName<T extends { name: string }>(items: T[]): [string, T][] {
  return items.map((item) => [item.name, item]);
}

/** A schema as JSON, without where its records are. */
export function shapeOf(schema: DatabaseSchema): string {
  return JSON.stringify(schema, (field, value) => (field === "slot" ? undefined : value));
}

function databaseDifferences(tx: ReadTransaction, roots: Roots) {
  const [before, after] = roots.map((root) => byName(schemasIn(tx, root)));
  const isSameStore = (...pair: StoreSchema[]) =>
    !hasDeletedRanges(tx, roots[1], pair[1].slot) &&
    isSameSlot(tx, pair.map(({ slot }, i) => ({ root: roots[i], slot })));
  return differing(
    before,
    after,
    (a, b) => shapeOf(a) === shapeOf(b) && a.stores.every((store, i) => isSameStore(store, b.stores[i])),
  );
}

function cacheDifferences(tx: ReadTransaction, roots: Roots) {
  const [before, after] = roots.map((root) => byName(cacheNamesIn(tx, root)));
  return differing(before, after, (...pair) => isSameSlot(tx, pair.map(({ slot }, i) => ({ root: roots[i], slot }))));
}

function valueDifferences(tx: ReadTransaction, roots: Roots, keyOf: (record: StoredRecord) => string) {
  const [before, after] = roots.map((root) =>
    Array.from(recordsIn(tx, root, ROOT_SLOT), (record): [string, StoredRecord] => [keyOf(record), record])
  );
  return differing(before, after, (a, b) => isSameRecord(tx, a, b));
}

function* bucketDifferences(
  tx: ReadTransaction,
  root: string,
  pair: (KeptBucket | undefined)[],
): Generator<Difference, void> {
  const roots = (kind: StorageKind) => rootsOf(pair, kind);
  yield* fileDifferences(tx, root, pair);
  const textValues = (kind: StorageKind) => valueDifferences(tx, roots(kind), ({ key }) => unescapeText(key));
  const textKinds = tx.kinds.filter(({ holdsText }) => holdsText);
  const others = {
    database: databaseDifferences(tx, roots(INDEXED_DB)),
    cache: cacheDifferences(tx, roots(CACHES)),
    localStorage: textValues(LOCAL_STORAGE),
    serviceWorker: textValues(SERVICE_WORKERS),
    sharedStorage: valueDifferences(tx, roots(SHARED_STORAGE), sharedValueKey),
    ...Object.fromEntries(textKinds.map((kind) => [kind.name, textValues(kind)])),
  };
  for (const [kind, changes] of Object.entries(others)) {
    for (const { type, name } of changes) {
      yield { change: { type, kind: kind as CheckpointChange["kind"], root, name } };
    }
  }
}

/** All that differs, bucket by bucket. With `only`, just the files of the buckets that it picks. */
export function differences(
  tx: ReadTransaction,
  key: StorageKey,
  row: CheckpointRow,
  only?: (root: string) => boolean,
): Difference[] {
  const narrow = (bucket: KeptBucket): KeptBucket => {
    const bottles = bucket.bottles.filter(({ kind }) => !only || (kind === FILES.name && only(bucket.name)));
    return { ...bucket, bottles };
  };
  const kept = byName(manifestOf(row).map(narrow));
  const live = byName(liveBuckets(tx, key).map(narrow));
  const policies = ({ persisted, strict, quota, expires }: KeptBucket) => `${[persisted, strict, quota, expires]}`;
  const found: Difference[] = [];
  // No two buckets count as the same here, so that every pair is looked into.
  for (const { type, name, a, b } of differing(kept, live, () => false)) {
    // A bucket that every origin has is made on first use, so only a named one counts as added or removed.
    const isNews = a && b ? policies(a) !== policies(b) : isNamedBucket(name);
    if (isNews) found.push({ change: { type, kind: "bucket", root: name } });
    for (const difference of bucketDifferences(tx, name, [a, b])) found.push(difference);
  }
  return found;
}
