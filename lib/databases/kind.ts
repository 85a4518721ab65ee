// IndexedDB as a kind of storage.

import { findBottle, findBucketOf, type StorageKind, type WriteTransaction } from "../buckets/mod.ts";
import { finishMerging, recordKind } from "../records/mod.ts";
import type { BucketRecord } from "../store/mod.ts";
import { finishDeleting } from "./deleted_ranges.ts";

const RECORDS = recordKind("indexeddb");

/** Removes a little of what large commits have hidden in a bottle. Returns whether there was nothing left. */
function payDebt(tx: WriteTransaction, bottle: number): boolean {
  if (!findBucketOf(tx, bottle)) return true;
  return finishMerging(tx, bottle) && finishDeleting(tx, tx.catalog.bottleById(bottle)!);
}

export const INDEXED_DB: StorageKind = {
  ...RECORDS,
  // Only an item from `newDebt` is billed.
  collect: (tx, garbage) => garbage.billed ? payDebt(tx, garbage.bottle) : RECORDS.collect(tx, garbage),
};

/** Removes all that large commits have hidden in a bucket, at once. */
export function finishCommits(tx: WriteTransaction, bucket: BucketRecord): void {
  const bottle = findBottle(tx, bucket, INDEXED_DB);
  while (bottle && !payDebt(tx, bottle.id));
}
