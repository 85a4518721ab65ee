// All that one origin keeps in one partition, which the Storage Standard calls a shelf.
import { type Job, step } from "../base/mod.ts";
import type { BucketRecord, OriginRecord, StorageKey } from "../store/mod.ts";
import { Bucket, type Estimate } from "./bucket.ts";
import { BUCKET_PREFIX, checkBucketName, isNamedBucket, isRoot } from "./bucket_names.ts";
import { ensureBucket, ensureOrigin, type Policies } from "./creation.ts";
import { ifLive } from "./live_buckets.ts";
import { dropBuckets, dropCheckpoint, evict, evictExpired, hasExpired } from "./quota/eviction.ts";
import { type Pool, poolOf, quotaOf, usageOfBottles, usageOfBucket, usageOfPool } from "./quota/quota.ts";
import { keyText } from "./storage_key.ts";
import type { ReadTransaction } from "./transaction.ts";
import type { Volume } from "./volume.ts";

/** A bucket's row, and what it uses. One that has expired counts against the quota until it is evicted. */
export interface StoredBucket extends BucketRecord {
  readonly pool: Pool;
  readonly hasExpired: boolean;
  readonly usage: number;
  readonly usageByKind: Map<string, number>;
}

/** The buckets of one storage key, and their quotas. */
export class Shelf {
  readonly volume: Volume;
  readonly key: StorageKey;

  constructor(volume: Volume, { origin, partition }: StorageKey) {
    this.volume = volume;
    this.key = { origin, partition };
  }

  /** Every shelf that the store knows. */
  static all(volume: Volume): Shelf[] {
    return volume.read((tx) => tx.catalog.origins().map((key) => new Shelf(volume, key)));
  }

  /** What each of them uses, at one moment. */
  static totalsOfAll(volume: Volume): { key: StorageKey; usage: number; persistentUsage: number }[] {
    return volume.read(() => Shelf.all(volume).map((shelf) => ({ key: shelf.key, ...shelf.totals() })));
  }

  record(): OriginRecord | undefined {
    return this.volume.read((tx) => tx.catalog.origin(this.key));
  }

  /** The bucket of a stored name, such as "opfs" or "buckets/inbox". */
  bucket(name: string): Bucket {
    return new Bucket(this.volume, this.key, name);
  }

  /** The rows of its buckets, also of those that have expired. */
  #bucketRecords(tx: ReadTransaction): readonly BucketRecord[] {
    const origin = tx.catalog.origin(this.key);
    return origin ? tx.catalog.buckets(origin.id) : [];
  }

  /** The stored names of the buckets that exist now and hold a file system, in order. */
  roots(): string[] {
    return this.volume.read((tx) => {
      const live = this.#bucketRecords(tx).filter((bucket) => ifLive(tx, bucket));
      return live.map(({ name }) => name).filter(isRoot);
    });
  }

  /** Every bucket that counts against a quota. */
  storedBuckets(): StoredBucket[] {
    return this.volume.read((tx) =>
      this.#bucketRecords(tx).map((bucket) => ({
        ...bucket,
        pool: poolOf(bucket.name),
        hasExpired: !ifLive(tx, bucket),
        usage: usageOfBucket(tx, bucket),
        usageByKind: usageOfBottles(tx, bucket),
      }))
    );
  }

  estimate(pool: Pool): Estimate {
    return this.volume.read((tx) => {
      const origin = this.record();
      return { usage: origin ? usageOfPool(tx, origin.id, pool) : 0, quota: quotaOf(tx, origin, pool) };
    });
  }

  /** What the kinds of storage use, by name, outside the persistent file system. */
  usageByKind(): Map<string, number> {
    return this.volume.read((tx) => {
      const origin = this.record();
      return new Map(origin ? tx.accounts.usageByKind(origin.id).map(({ kind, used }) => [kind, used]) : []);
    });
  }

  /** All the bytes that the origin uses, and the part of them in its persistent file system. */
  totals(): { usage: number; persistentUsage: number } {
    return this.volume.read(() => {
      const persistentUsage = this.estimate("persistent").usage;
      return { usage: this.estimate("temporary").usage + persistentUsage, persistentUsage };
    });
  }

  /** Stores quotas of the origin's own. Null goes back to the default, and undefined leaves one as it is. */
  setQuotas(quotas: Partial<Record<Pool, number | null>>): void {
    const next = (given: number | null | undefined, old: number | null) => {
      if (given === undefined) return old;
      return given === null ? null : Math.min(given, Number.MAX_SAFE_INTEGER);
    };
    this.volume.write((tx) => {
      if (quotas.temporary === undefined && quotas.persistent === undefined) return;
      const origin = ensureOrigin(tx, this.key);
      tx.catalog.saveOrigin({
        ...origin,
        quota: next(quotas.temporary, origin.quota),
        persistent_quota: next(quotas.persistent, origin.persistent_quota),
      });
    });
  }

  /** Evicts the buckets that have expired. */
  *evictExpired(): Job<void> {
    const { volume } = this;
    const evictSome = () => {
      const origin = volume.readOnly ? undefined : this.record()?.id;
      if (!origin || !volume.read((tx) => hasExpired(tx, origin))) return false;
      return volume.write((tx) => evictExpired(tx, origin));
    };
    let hasMore = true;
    while (hasMore) hasMore = yield* step(evictSome);
  }

  /** Evicts all that is not persistent, as a store past its capacity might. */
  evictAll(): void {
    this.volume.write((tx) => {
      const evictable = this.#bucketRecords(tx).filter(({ persisted }) => !persisted);
      evict(tx, evictable, "capacity");
    });
  }

  /** Opens or creates a bucket. One that exists keeps its quota and durability, and takes a new expiry or persistence. */
  openBucket(name: string, policies: Policies = {}): Bucket {
    checkBucketName(name);
    const storedName = BUCKET_PREFIX + name;
    let record = this.bucket(storedName).record();
    if (!record || policies.expires || (policies.persisted && !record.persisted)) {
      record = this.volume.write((tx) => {
        const found = ensureBucket(tx, this.key, storedName, policies);
        const persisted = found.persisted || (policies.persisted ?? 0);
        tx.catalog.saveBucket({ ...found, persisted, expires: policies.expires ?? found.expires });
        return found;
      });
    }
    return new Bucket(this.volume, this.key, storedName, record.id);
  }

  /** The names that programs have given buckets, in order. */
  bucketNames(): string[] {
    return this.roots().filter(isNamedBucket).map((root) => root.slice(BUCKET_PREFIX.length));
  }

  /** Deletes those of the named buckets that exist, in one commit, even while files in them are open. */
  deleteBuckets(names: readonly string[]): void {
    names.forEach(checkBucketName);
    this.volume.write((tx) => {
      const origin = this.record();
      if (!origin) return;
      const stored = [...new Set(names)].flatMap((name) => tx.catalog.bucket(origin.id, BUCKET_PREFIX + name) ?? []);
      evict(tx, stored.filter((bucket) => !ifLive(tx, bucket)), "expired");
      dropBuckets(tx, stored.map(({ id }) => id));
    });
  }

  /** Deletes all the data, in one commit. Stored quotas stay, or a site could shed its own by clearing itself. */
  clear(checkpoints: "delete" | "keep" = "delete"): void {
    this.volume.write((tx) => {
      const ids = tx.checkpoints.ids(keyText(this.key));
      if (checkpoints === "delete") ids.forEach((id) => dropCheckpoint(tx, id));
      const origin = this.record();
      if (!origin) return;
      evictExpired(tx, origin.id);
      dropBuckets(tx, tx.catalog.bucketIds(origin.id));
      const hasQuotas = origin.quota !== null || origin.persistent_quota !== null;
      const hasCheckpoints = checkpoints === "keep" && ids.length > 0;
      if (hasQuotas || hasCheckpoints) return;
      tx.catalog.deleteOrigin(origin.id);
      tx.accounts.close(origin.id);
    });
  }
}
