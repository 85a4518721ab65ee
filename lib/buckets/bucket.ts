// A bucket as a program holds it: by name, whether or not it is stored at the moment.
import { quote } from "../base/mod.ts";
import type { BucketRecord, StorageKey } from "../store/mod.ts";
import { isNamedBucket } from "./bucket_names.ts";
import { defaultPolicies, ensureBucket, type Policies } from "./creation.ts";
import { goneFault, ifLive } from "./live_buckets.ts";
import { poolOf, quotaOf, roomFor, usageOfBottles, usageOfBucket, usageOfPool } from "./quota/quota.ts";
import { isSameKey } from "./storage_key.ts";
import type { ReadTransaction, WriteTransaction } from "./transaction.ts";
import type { Volume } from "./volume.ts";

/** Bytes used, and bytes allowed. */
export interface Estimate {
  usage: number;
  quota: number;
}

/** One of an origin's buckets. */
export class Bucket {
  readonly volume: Volume;
  readonly key: StorageKey;
  /** As stored: "temporary", "persistent", "opfs", "buckets/<name>" or "shared-storage". */
  readonly name: string;
  /** Ties this object to one stored bucket, so that it does not reach a later one of the same name. */
  readonly boundId: number | undefined;

  constructor(volume: Volume, key: StorageKey, name: string, boundId?: number) {
    this.volume = volume;
    this.key = key;
    this.name = name;
    this.boundId = boundId;
  }

  /** Whether both are the same bucket, even through two connections. */
  is(other: Bucket): boolean {
    const isSameStore = this.volume === other.volume || (!!this.volume.path && this.volume.path === other.volume.path);
    return isSameStore && isSameKey(this.key, other.key) && this.name === other.name && this.boundId === other.boundId;
  }

  /** The stored row, unless there is none yet, or none any more. */
  find(tx: ReadTransaction): BucketRecord | undefined {
    const origin = tx.catalog.origin(this.key);
    const record = origin && ifLive(tx, tx.catalog.bucket(origin.id, this.name));
    return this.boundId === undefined || this.boundId === record?.id ? record : undefined;
  }

  /**
   * The stored row, for a write. A bucket that every origin has is made if it is missing.
   *
   * @throws {Fault} If a named bucket is missing.
   */
  forWriting(tx: WriteTransaction): BucketRecord {
    const record = this.find(tx);
    if (!record && isNamedBucket(this.name)) throw goneFault(quote(this.name));
    return record ?? ensureBucket(tx, this.key, this.name);
  }

  /** The same as `find`, in a transaction of its own. */
  record(): BucketRecord | undefined {
    return this.volume.read((tx) => this.find(tx));
  }

  /** The policies that it would have to be given, to be made again as it is. */
  specialPolicies(): Policies {
    const record = this.record();
    const defaults = Object.entries(defaultPolicies(this.name)) as [keyof Policies, unknown][];
    const special = defaults.filter(([name, value]) => record && record[name] !== value);
    return Object.fromEntries(special.map(([name]) => [name, record![name]]));
  }

  /** Makes the bucket exist, which fixes its name rule. A read-only store shows a missing one as empty. */
  ensure(names?: Policies["names"]): void {
    if (this.record() || this.volume.readOnly) return;
    this.volume.write((tx) => ensureBucket(tx, this.key, this.name, { names }));
  }

  /** Its own usage, the quota that applies to it, and how much of that others have left it. */
  estimate(): Estimate & { room: number } {
    return this.volume.read((tx) => {
      const record = this.find(tx);
      const origin = tx.catalog.origin(this.key);
      const pool = poolOf(this.name);
      const quota = record?.quota ?? quotaOf(tx, origin, pool);
      const room = record ? roomFor(tx, record) : quota - (origin ? usageOfPool(tx, origin.id, pool) : 0);
      return { usage: record ? usageOfBucket(tx, record) : 0, quota, room: Math.max(0, room) };
    });
  }

  /** What its kinds of storage use, by name. */
  usageByKind(): Map<string, number> {
    return this.volume.read((tx) => {
      const record = this.find(tx);
      return record ? usageOfBottles(tx, record) : new Map();
    });
  }

  /** @throws {Fault} If the bucket is missing. */
  setPolicies(policies: Pick<Policies, "persisted" | "expires">): void {
    this.volume.write((tx) => {
      const record = this.find(tx);
      if (!record) throw goneFault(this.name);
      tx.catalog.saveBucket({ ...record, ...policies });
    });
  }
}
