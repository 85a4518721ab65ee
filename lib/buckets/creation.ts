// How origins, buckets and bottles come to exist.
import { Fault } from "../base/mod.ts";
import type { BottleRecord, BucketRecord, OriginRecord, StorageKey } from "../store/mod.ts";
import { BUCKET_PREFIX, checkBucketName, isNamedBucket, isRoot } from "./bucket_names.ts";
import { ifLive, recordUse } from "./live_buckets.ts";
import { evict, evictExpired } from "./quota/eviction.ts";
import type { ReadTransaction, StorageKind, WriteTransaction } from "./transaction.ts";

/** Buckets cost no quota, so their number is bounded instead. */
const MAX_BUCKETS = 10_000;

/** What a bucket can be given when it is made. */
export type Policies = Partial<Pick<BucketRecord, "names" | "persisted" | "strict" | "quota" | "expires">>;

/** What a bucket of a stored name has unless it is given something else. */
export function defaultPolicies(name: string): Required<Policies> {
  const names = name === "temporary" || name === "persistent" ? "portable" : "web";
  return { names, persisted: name === "persistent" ? 1 : 0, strict: 0, quota: null, expires: null };
}

export function ensureOrigin(tx: WriteTransaction, key: StorageKey): OriginRecord {
  const existing = tx.catalog.origin(key);
  if (existing) return existing;
  const { origin, partition } = key;
  const record = { id: tx.ids.next(), origin, partition, quota: null, persistent_quota: null };
  tx.catalog.saveOrigin(record);
  tx.accounts.open(record.id);
  return record;
}

/** An origin's bucket, made if it is missing or has expired. */
export function ensureBucket(
  tx: WriteTransaction,
  key: StorageKey,
  name: string,
  policies: Policies = {},
): BucketRecord {
  const origin = ensureOrigin(tx, key).id;
  const existing = tx.catalog.bucket(origin, name);
  if (ifLive(tx, existing)) return existing!;
  if (existing) evict(tx, [existing], "expired");
  if (isNamedBucket(name)) {
    checkBucketName(name.slice(BUCKET_PREFIX.length));
    if (tx.catalog.bucketCount(origin) >= MAX_BUCKETS && !evictExpired(tx, origin)) {
      throw new Fault("quota", `${key.origin} cannot have more than ${MAX_BUCKETS} buckets and file systems`);
    }
  }
  const defaults = defaultPolicies(name);
  const bucket: BucketRecord = {
    id: tx.ids.next(),
    origin,
    name,
    names: tx.options.names ?? policies.names ?? defaults.names,
    persisted: defaults.persisted || (policies.persisted ?? 0),
    strict: policies.strict ?? 0,
    quota: policies.quota ?? null,
    expires: policies.expires ?? null,
  };
  tx.catalog.saveBucket(bucket);
  recordUse(tx, bucket);
  for (const kind of tx.kinds) {
    if (kind.comesWithBucket && isRoot(name)) ensureBottle(tx, bucket, kind);
  }
  return bucket;
}

export function findBottle(tx: ReadTransaction, bucket: BucketRecord, kind: StorageKind): BottleRecord | undefined {
  return tx.catalog.bottles(bucket.id).find((bottle) => bottle.kind === kind.name);
}

/** A bucket's bottle of one kind, made empty if it is missing. */
export function ensureBottle(tx: WriteTransaction, bucket: BucketRecord, kind: StorageKind): BottleRecord {
  const existing = findBottle(tx, bucket, kind);
  if (existing) return existing;
  const id = tx.ids.next();
  const bottle = { id, bucket: bucket.id, kind: kind.name, root: kind.createRoot(tx, id) };
  tx.catalog.saveBottle(bottle);
  tx.accounts.open(id);
  return bottle;
}
