// How buckets end: deleted or cleared, expired, or evicted to keep the store within its capacity.
import { BATCH_MS, deadlineIn } from "../../base/mod.ts";
import { type BucketRecord, idList, requestScrub, STORE_ACCOUNT } from "../../store/mod.ts";
import { releaseDeadHolders } from "../locks/dead_holders.ts";
import type { Eviction, ReadTransaction, WriteTransaction } from "../transaction.ts";
import { addToTotals, ENTRY_COST, storedInBucket } from "./quota.ts";

/** The most buckets that one transaction evicts. */
const EVICT_AT_ONCE = 256;

/**
 * Deletes buckets, in a time that does not depend on how much they hold. Their data, and all that anyone has staged
 * for them, becomes garbage, and handles into them stop working.
 */
export function dropBuckets(tx: WriteTransaction, ids: readonly number[]): void {
  if (ids.length === 0) return;
  const list = idList(ids);
  for (const { origin, persistent, used, reserved } of tx.accounts.closeBottlesOf(list)) {
    addToTotals(tx, origin, persistent ? "persistent" : "temporary", -used, -reserved);
  }
  tx.locks.deleteIn(list);
  tx.unlinked.discardBuckets(list);
  tx.journal.dropBuckets(list);
  tx.catalog.deleteBuckets(list);
  noteDropped(tx);
  const { holdings } = tx;
  tx.db.onCommit(() => {
    for (const holding of ids.flatMap((id) => holdings.in(id))) holding.end();
  });
}

/** Notes that data has gone whose names must not stay in the file, and whose space goes back to the disk. */
export function noteDropped(tx: WriteTransaction): void {
  requestScrub(tx.db);
  tx.outcome.dropped = true;
  tx.outcome.removed += ENTRY_COST;
}

export function dropCheckpoint(tx: WriteTransaction, id: number): void {
  tx.unlinked.discardAllOf(-id);
  tx.checkpoints.delete(id);
  noteDropped(tx);
}

/** Drops buckets, and has the host told once that has committed. */
export function evict(tx: WriteTransaction, buckets: readonly BucketRecord[], reason: Eviction["reason"]): void {
  for (const bucket of buckets) {
    const { origin, partition } = tx.catalog.originById(bucket.origin)!;
    const usage = storedInBucket(tx, bucket);
    tx.outcome.evictions.push({ origin, topLevelSite: partition || null, root: bucket.name, usage, reason });
  }
  dropBuckets(tx, buckets.map(({ id }) => id));
}

/** Whether any bucket has expired: of one origin, or of any. */
export function hasExpired(tx: ReadTransaction, origin?: number): boolean {
  return tx.catalog.expired(tx.now(), origin, 1).length > 0;
}

/** Evicts some of the buckets that have expired. Returns whether there were any. */
export function evictExpired(tx: WriteTransaction, origin?: number): boolean {
  const expired = tx.catalog.expired(tx.now(), origin, EVICT_AT_ONCE);
  evict(tx, expired, "expired");
  return expired.length > 0;
}

/** The usage past which eviction starts. */
export function capacityOf(tx: ReadTransaction): number {
  return tx.options.capacity ?? tx.catalog.setting("capacity") ?? Infinity;
}

/** Evicts the least recently used buckets, until `excess` bytes are free. Returns false if none may go. */
function evictOldest(tx: WriteTransaction, spared: number, excess: number): boolean {
  const candidates = tx.catalog.leastRecentlyUsed(spared, EVICT_AT_ONCE);
  const victims: BucketRecord[] = [];
  for (const bucket of candidates) {
    if (excess <= 0) break;
    const stored = storedInBucket(tx, bucket);
    if (stored === 0) tx.catalog.markIdle(bucket.id);
    else victims.push(bucket);
    excess -= stored;
  }
  evict(tx, victims, "capacity");
  return candidates.length > 0;
}

/**
 * Evicts until the store is within its capacity, or nothing but the bucket `spared` and persistent or open ones is left.
 * Returns false if it ran out of time first, and needs another transaction.
 */
export function evictPastCapacity(tx: WriteTransaction, spared: number): boolean {
  const excess = () => tx.accounts.get(STORE_ACCOUNT).used - capacityOf(tx);
  if (excess() <= 0) return true;
  const isOverdue = deadlineIn(BATCH_MS);
  releaseDeadHolders(tx);
  while (excess() > 0) {
    if (!evictExpired(tx) && !evictOldest(tx, spared, excess())) return true;
    if (isOverdue()) return excess() <= 0;
  }
  return true;
}
