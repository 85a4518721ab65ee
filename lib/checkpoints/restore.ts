// Going back to a checkpoint.

import {
  about,
  adjustUsage,
  DEFAULT_BUCKET,
  dropBuckets,
  ensureBottle,
  ensureOrigin,
  isNamedBucket,
  isRoot,
  type Shelf,
  type WriteTransaction,
} from "../buckets/mod.ts";
import { FILES } from "../files/mod.ts";
import { restoreRecords } from "../records/mod.ts";
import type { BucketRecord, CheckpointRow, FileChange, StorageKey } from "../store/mod.ts";
import {
  filesIn,
  findCheckpoint,
  itemOf,
  type KeptBottle,
  type KeptBucket,
  liveBuckets,
  manifestOf,
} from "./checkpoint.ts";
import { type CheckpointChange, differences } from "./diff.ts";
import { restoreFiles } from "./kept_files.ts";

/**
 * Observers hear of each file that a restore changes, up to this many. Past that, they hear that they have missed some.
 */
const REPORTED_CHANGES = 512;

const REVERSED = { added: "disappeared", changed: "modified", removed: "appeared" } as const;

/** What is to take the place of all that an origin has. */
export interface Replacement {
  readonly manifest: readonly KeptBucket[];
  /** How the origin's files differ from it now. */
  readonly changes: readonly CheckpointChange[];
  /** Makes a live root from a bottle of records. */
  liveRecords(kept: KeptBottle): { root: number; used: number };
}

function restoreBottle(tx: WriteTransaction, bucket: BucketRecord, kept: KeptBottle, from: Replacement): void {
  const id = tx.ids.next();
  const { root, used } = kept.kind === FILES.name ? restoreFiles(tx, kept, id, bucket.names) : from.liveRecords(kept);
  tx.catalog.saveBottle({ id, bucket: bucket.id, kind: kept.kind, root });
  tx.accounts.open(id);
  adjustUsage(tx, id, used);
}

function reportChanges(tx: WriteTransaction, bucket: BucketRecord, changes: CheckpointChange[]): void {
  const report = (change: Pick<FileChange, "kind" | "directory" | "path">) => {
    const body = { ...change, inode: 0, parent: 0, oldParent: null, oldPath: null };
    tx.journal.add({ type: "file", ...about(tx, bucket), body });
  };
  if (changes.length > REPORTED_CHANGES) return report({ kind: "emptied", directory: true, path: "" });
  // What goes is reported first, and a directory after its entries.
  const removals = changes.filter(({ type }) => type === "added").reverse();
  for (const { type, kind, path } of [...removals, ...changes.filter(({ type }) => type !== "added")]) {
    report({ kind: REVERSED[type], directory: kind === "directory", path: path! });
  }
}

/**
 * Replaces all of an origin's data, in one commit and whatever its quota is now. Whatever is open ends, as on clearing.
 * A bucket that is there both before and after keeps its id, and so its observers and its objects.
 */
export function replaceBuckets(tx: WriteTransaction, key: StorageKey, replacement: Replacement): void {
  const { manifest, changes } = replacement;
  const origin = ensureOrigin(tx, key).id;
  const live = liveBuckets(tx, key);
  // One that every origin has may be newer than the checkpoint, and is then left empty.
  const newer = live.filter(({ name }) => !isNamedBucket(name) && !manifest.some((kept) => kept.name === name));
  const emptied = newer.map((bucket) => ({
    ...bucket,
    persisted: bucket.name === DEFAULT_BUCKET ? 0 : bucket.persisted,
    bottles: [],
  }));
  dropBuckets(tx, tx.catalog.bucketIds(origin));
  for (const { bottles, ...kept } of [...manifest, ...emptied]) {
    const bucket = { ...kept, id: live.find(({ name }) => name === kept.name)?.id ?? tx.ids.next(), origin };
    tx.catalog.saveBucket(bucket);
    for (const bottle of bottles) restoreBottle(tx, bucket, bottle, replacement);
    if (isRoot(bucket.name)) ensureBottle(tx, bucket, FILES);
    reportChanges(tx, bucket, changes.filter(({ root }) => root === bucket.name));
  }
}

/** A checkpoint that has just been restored is the same as the live trees, so it lets go of its own and shares those. */
function shareFilesAgain(tx: WriteTransaction, key: StorageKey, row: CheckpointRow): void {
  const live = new Map(liveBuckets(tx, key).map((bucket) => [bucket.name, filesIn(bucket)]));
  const share = (old: KeptBottle, top: number) => {
    const kept = { ...old, root: tx.keptInodes.begin(tx.inodes.get(top)!.bottle), top };
    tx.unlinked.take(itemOf(old), -row.id);
    tx.unlinked.discard(itemOf(old));
    tx.unlinked.keep(itemOf(kept), -row.id);
    return kept;
  };
  const manifest = manifestOf(row).map((bucket) => {
    // A bucket that has expired since is not live.
    const top = live.get(bucket.name)?.root;
    const bottles = bucket.bottles.map((bottle) => top && bottle.kind === FILES.name ? share(bottle, top) : bottle);
    return { ...bucket, bottles };
  });
  tx.checkpoints.save({ ...row, manifest: JSON.stringify(manifest) });
}

/** @throws {Fault} If there is no such checkpoint. */
export function restoreCheckpoint({ volume, key }: Shelf, name: string): void {
  volume.write((tx) => {
    const row = findCheckpoint(tx, key, name);
    const changes = differences(tx, key, row, () => true).map(({ change }) => change).filter(({ path }) => path);
    replaceBuckets(tx, key, {
      manifest: manifestOf(row),
      changes,
      liveRecords: ({ root }) => restoreRecords(tx, root),
    });
    shareFilesAgain(tx, key, row);
  });
}
