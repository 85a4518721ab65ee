// Replacing an origin with what another store has of it: copied aside in short transactions, and put in place in one.

import { Fault, isFault, type Job, step } from "../base/mod.ts";
import { ensureOrigin, type ReadTransaction, type Shelf, type Volume, type WriteTransaction } from "../buckets/mod.ts";
import { finishCommits } from "../databases/mod.ts";
import { FILES } from "../files/mod.ts";
import type { StorageKey } from "../store/mod.ts";
import { BottleCopy, type CopyWrite } from "./bottle_copy.ts";
import { filesIn, itemOf, type KeptBucket, liveBuckets } from "./checkpoint.ts";
import { type CheckpointChange, typeOfChange } from "./diff.ts";
import { treesToCompare } from "./kept_files.ts";
import type { Listed } from "./listed.ts";
import { replaceBuckets } from "./restore.ts";
import { pairEntries } from "./tree_diff.ts";

const BATCH_WRITES = 512;
const BATCH_BYTES = 2 * 1024 * 1024;

function lostFault(): Fault {
  return new Fault("lock-lost", "Another connection has taken this one for dead, and removed what it had copied");
}

function nextBatch(writes: Iterator<CopyWrite, void>): CopyWrite[] {
  const batch: CopyWrite[] = [];
  for (let bytes = 0; bytes < BATCH_BYTES && batch.length < BATCH_WRITES;) {
    const { value } = writes.next();
    if (!value) break;
    batch.push(value);
    bytes += value.bytes;
  }
  return batch;
}

function* fill(copy: BottleCopy, source: Volume, volume: Volume, signal: AbortSignal | undefined): Job<void> {
  const writes = source.read((tx) => copy.writes(tx));
  while (true) {
    signal?.throwIfAborted();
    const batch = source.read(() => nextBatch(writes));
    if (batch.length === 0) return;
    yield* step(() =>
      volume.write((tx) => {
        for (const write of batch) write.apply(tx);
        if (!tx.unlinked.isHeld(itemOf(copy), tx.holders.self)) throw lostFault();
      })
    );
  }
}

/** Reading the files would hold up every other writer. So one counts as changed unless it is plainly the same. */
function isUntouched(a: Listed, b: Listed): boolean {
  if (a.mode !== b.mode) return false;
  return a.isDirectory || (a.version === b.version && a.size === b.size && a.mtime === b.mtime && a.nanos === b.nanos);
}

function* fileChanges(tx: ReadTransaction, key: StorageKey, manifest: KeptBucket[]): Generator<CheckpointChange, void> {
  const kept = new Map(manifest.map((bucket) => [bucket.name, filesIn(bucket)]));
  for (const bucket of liveBuckets(tx, key)) {
    const root = bucket.name;
    try {
      const pairs = pairEntries(treesToCompare(tx, kept.get(root), filesIn(bucket)?.root));
      for (const { path, before, after } of pairs) {
        const type = typeOfChange(before, after, isUntouched);
        if (type) yield { type, kind: (before ?? after)!.isDirectory ? "directory" : "file", root, path };
      }
    } catch (error) {
      // A damaged tree is a reason to restore, and must not prevent that.
      if (!isFault(error, "damaged")) throw error;
    }
  }
}

function publish(tx: WriteTransaction, key: StorageKey, manifest: KeptBucket[]): void {
  const bottles = manifest.flatMap(({ bottles }) => bottles);
  if (!bottles.every((bottle) => tx.unlinked.take(itemOf(bottle), tx.holders.self))) throw lostFault();
  // Records become live where they lie. Files get a tree that shares their bytes, and their copy is then garbage.
  replaceBuckets(tx, key, { manifest, changes: [...fileChanges(tx, key, manifest)], liveRecords: (copy) => copy });
  for (const bottle of bottles) if (bottle.kind === FILES.name) tx.unlinked.discard(itemOf(bottle));
  for (const bucket of liveBuckets(tx, key)) finishCommits(tx, bucket);
}

/**
 * Gives an origin the buckets and quotas that it has in `source`, all or nothing. Its checkpoints stay as they are.
 * `source` must not change meanwhile, and `beforeCommit` can throw if it has.
 */
export function* restoreFromStore(
  { volume, key }: Shelf,
  source: Volume,
  { signal, beforeCommit }: { signal?: AbortSignal; beforeCommit(): void },
): Job<void> {
  const { quota, persistent_quota } = source.read((tx) => tx.catalog.origin(key)!);
  const manifest = source.read((tx) => liveBuckets(tx, key)).map((bucket) => ({
    ...bucket,
    bottles: bucket.bottles.map((bottle) => new BottleCopy(bottle)),
  }));
  const copies = manifest.flatMap(({ bottles }) => bottles);
  try {
    for (const copy of copies) yield* fill(copy, source, volume, signal);
    beforeCommit();
    yield* step(() =>
      volume.write((tx) => {
        publish(tx, key, manifest);
        tx.catalog.saveOrigin({ ...ensureOrigin(tx, key), quota, persistent_quota });
      })
    );
  } catch (error) {
    volume.background.cleanUp((tx) => copies.forEach((copy) => copy.discard(tx)));
    throw error;
  }
}
