// Finding a bucket that still exists, and recording that it is in use.
import { Fault } from "../base/mod.ts";
import type { BucketRecord, StorageKey } from "../store/mod.ts";
import { isWriting, type ReadTransaction } from "./transaction.ts";

function isExpired(tx: ReadTransaction, bucket: BucketRecord): boolean {
  return bucket.expires !== null && bucket.expires <= tx.now();
}

/** The same record, unless it is missing or has expired. */
export function ifLive(tx: ReadTransaction, bucket: BucketRecord | undefined): BucketRecord | undefined {
  return bucket && !isExpired(tx, bucket) ? bucket : undefined;
}

/** The bucket that a bottle is in, unless it has been cleared, evicted or deleted, or has expired. */
export function findBucketOf(tx: ReadTransaction, bottle: number): BucketRecord | undefined {
  const record = tx.catalog.bottleById(bottle);
  return record && ifLive(tx, tx.catalog.bucketById(record.bucket));
}

/** The fault for work on a bucket that is no more. */
export function goneFault(what = "The file system"): Fault {
  return new Fault("gone", `${what} has been deleted, cleared or evicted, or has expired`);
}

/** @throws {Fault} If the bottle's bucket is no more. */
export function bucketOf(tx: ReadTransaction, bottle: number): BucketRecord {
  const bucket = findBucketOf(tx, bottle);
  if (!bucket) throw goneFault();
  return bucket;
}

/** Whose a bottle is. */
export function ownerOf(tx: ReadTransaction, bottle: number): StorageKey {
  return tx.catalog.originById(bucketOf(tx, bottle).origin)!;
}

/** Moves a bucket to the end of the order of eviction. If it is strict, this also makes a write wait for the disk. */
export function recordUse(tx: ReadTransaction, bucket: BucketRecord): void {
  if (!bucket.persisted) tx.recency.touch(bucket.id);
  if (bucket.strict && isWriting(tx)) tx.db.commit.mustSync = true;
}
