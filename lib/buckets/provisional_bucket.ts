// A bucket that work in progress needs, and that must not stay behind if the work fails.
import type { Bucket } from "./bucket.ts";
import { ensureBucket, type Policies } from "./creation.ts";
import { dropBuckets } from "./quota/eviction.ts";
import { Shelf } from "./shelf.ts";
import type { ReadTransaction } from "./transaction.ts";

export const costsNothing = (tx: ReadTransaction, bottle: number): boolean => tx.accounts.get(bottle).used === 0;

export class ProvisionalBucket {
  readonly #bucket: Bucket;
  /** Its id, unless it was there before. */
  readonly #made: number | undefined;
  readonly #isNewOrigin: boolean;

  /** Makes the bucket if it is missing. It is one transaction, or part of the one that is open. */
  constructor(bucket: Bucket, policies: Policies | undefined) {
    const { made, isNewOrigin } = bucket.volume.write((tx) => ({
      isNewOrigin: !tx.catalog.origin(bucket.key),
      made: bucket.find(tx) ? undefined : ensureBucket(tx, bucket.key, bucket.name, policies).id,
    }));
    this.#bucket = bucket;
    this.#made = made;
    this.#isNewOrigin = isNewOrigin;
  }

  /** Takes back the bucket and the origin that were made, unless others have come to use them. */
  discard(isEmpty: (tx: ReadTransaction, bottle: number) => boolean = costsNothing): void {
    const { volume, key } = this.#bucket;
    if (this.#made === undefined) return;
    volume.background.cleanUp((tx) => {
      const record = this.#bucket.find(tx);
      if (!record || record.id !== this.#made) return;
      const isUsed = ({ id }: { id: number }) => !isEmpty(tx, id) || tx.locks.anyIn(id);
      if (tx.catalog.bottles(record.id).some(isUsed)) return;
      dropBuckets(tx, [record.id]);
      if (this.#isNewOrigin && tx.catalog.bucketCount(record.origin) === 0) new Shelf(volume, key).clear("keep");
    });
  }
}
