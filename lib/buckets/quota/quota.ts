// The quota rule, for every kind of storage.
import { Fault, quote } from "../../base/mod.ts";
import { type BucketRecord, type OriginRecord, STORE_ACCOUNT } from "../../store/mod.ts";
import { bucketOf, findBucketOf } from "../live_buckets.ts";
import type { ReadTransaction, WriteTransaction } from "../transaction.ts";

/** Room for a long video and a few copies of it. */
const DEFAULT_QUOTA = 32 * 1024 ** 3;
/** What a file, a directory or a stored value costs on top of its bytes. */
export const ENTRY_COST = 160;

/** An origin has one quota for its persistent file system, and one for everything else. */
export type Pool = "temporary" | "persistent";

export function poolOf(bucketName: string): Pool {
  return bucketName === "persistent" ? "persistent" : "temporary";
}

/** The origin's own stored quota, or else this connection's option, or else the store's stored default. */
export function quotaOf(tx: ReadTransaction, origin: OriginRecord | undefined, pool: Pool): number {
  const own = pool === "persistent" ? origin?.persistent_quota : origin?.quota;
  const quota = own ?? tx.options.quota ?? tx.catalog.setting("quota") ?? DEFAULT_QUOTA;
  return Math.min(quota, Number.MAX_SAFE_INTEGER);
}

function takenIn(tx: ReadTransaction, account: number): number {
  const { used, reserved } = tx.accounts.get(account);
  return used + reserved;
}

function takenInBucket(tx: ReadTransaction, bucket: BucketRecord): number {
  return tx.catalog.bottles(bucket.id).reduce((sum, bottle) => sum + takenIn(tx, bottle.id), 0);
}

/** The persistent file system is a pool by itself. All the other buckets share their origin's account. */
function takenInPool(tx: ReadTransaction, bucket: BucketRecord): number {
  return poolOf(bucket.name) === "persistent" ? takenInBucket(tx, bucket) : takenIn(tx, bucket.origin);
}

function poolLimit(tx: ReadTransaction, bucket: BucketRecord): number {
  return quotaOf(tx, tx.catalog.originById(bucket.origin), poolOf(bucket.name));
}

function roomInBucket(tx: ReadTransaction, bucket: BucketRecord): number {
  return bucket.quota === null ? Infinity : bucket.quota - takenInBucket(tx, bucket);
}

/** How many more bytes a bucket may take. Negative when a quota was lowered below what is stored. */
export function roomFor(tx: ReadTransaction, bucket: BucketRecord): number {
  const inPool = poolLimit(tx, bucket) - takenInPool(tx, bucket);
  // Counters must stay exact in a JavaScript number.
  const inStore = Number.MAX_SAFE_INTEGER - takenIn(tx, STORE_ACCOUNT);
  return Math.min(inPool, roomInBucket(tx, bucket), inStore);
}

/** A refusal for lack of quota. */
export class QuotaFault extends Fault {
  /** Whose quota it is. */
  readonly origin: number;

  constructor(tx: ReadTransaction, bucket: BucketRecord, bytes: number, what: string) {
    const room = roomFor(tx, bucket);
    const { origin } = tx.catalog.originById(bucket.origin)!;
    const which = poolOf(bucket.name) === "persistent" ? "persistent quota" : "quota";
    const limit = roomInBucket(tx, bucket) === room
      ? `the quota of ${bucket.name} is ${bucket.quota}`
      : `the ${which} of ${origin} is ${poolLimit(tx, bucket)}`;
    const left = Math.max(0, room);
    super("quota", `${quote(what)} needs ${bytes} more bytes, but ${limit} bytes, of which ${left} are left`);
    this.origin = bucket.origin;
  }
}

/**
 * Checks that a bucket may grow by `bytes`. `what` names the path or key, for the message.
 *
 * @throws {QuotaFault} If it may not.
 */
export function assertRoom(tx: ReadTransaction, bucket: BucketRecord, bytes: number, what: () => string): void {
  if (bytes > 0 && bytes > roomFor(tx, bucket)) throw new QuotaFault(tx, bucket, bytes, what());
}

/** Adds to the accounts above a bottle's own: its origin's, unless it is in the other pool, and the store's. */
export function addToTotals(tx: WriteTransaction, origin: number, pool: Pool, used: number, reserved: number): void {
  if (pool === "temporary") tx.accounts.add(origin, used, reserved);
  tx.accounts.add(STORE_ACCOUNT, used, reserved);
}

/** Changes what a bottle uses and has reserved, whatever the quota. It does nothing once the bottle has gone. */
export function adjustUsage(tx: WriteTransaction, bottle: number, used: number, reserved = 0): void {
  const record = used === 0 && reserved === 0 ? undefined : tx.catalog.bottleById(bottle);
  const bucket = record && tx.catalog.bucketById(record.bucket);
  if (!bucket) return;
  tx.accounts.add(bottle, used, reserved);
  addToTotals(tx, bucket.origin, poolOf(bucket.name), used, reserved);
}

/**
 * Changes what a bottle uses and has reserved. Only net growth can be refused, so a full origin can still overwrite
 * and delete.
 *
 * @throws {Fault} If the growth does not fit, or the bucket is no more.
 */
export function charge(tx: WriteTransaction, bottle: number, used: number, reserved: number, what: () => string): void {
  const bucket = bucketOf(tx, bottle);
  assertRoom(tx, bucket, used + reserved, what);
  adjustUsage(tx, bottle, used, reserved);
  if (used > 0) tx.outcome.grown = bucket.id;
}

/** Pairs of a bottle and what is reserved in it for nothing: this connection's spare room, and all of a dead one's. */
function idleReservations(tx: ReadTransaction): [bottle: number, bytes: number][] {
  if (tx.accounts.get(STORE_ACCOUNT).reserved === 0) return [];
  const dead = tx.locks.othersReserving(tx.holders.self).filter((holder) => !tx.holders.isAlive(holder));
  const abandoned = dead.flatMap((holder) => tx.locks.reservationsOf(holder));
  return [
    ...tx.holdings.spareByBottle(),
    ...abandoned.map(({ bottle, reserved }): [number, number] => [bottle, reserved]),
  ];
}

/** How much of that is in the buckets that pass a test. */
function spareIn(tx: ReadTransaction, counts: (bucket: BucketRecord) => boolean): number {
  let spare = 0;
  for (const [bottle, bytes] of idleReservations(tx)) {
    const bucket = findBucketOf(tx, bottle);
    if (bucket && counts(bucket)) spare += bytes;
  }
  return spare;
}

/** A bucket's usage as users see it: stored bytes, and the growth that live writers have staged. */
export function usageOfBucket(tx: ReadTransaction, bucket: BucketRecord): number {
  return takenInBucket(tx, bucket) - spareIn(tx, ({ id }) => id === bucket.id);
}

/** The same for all of an origin's buckets in one pool. */
export function usageOfPool(tx: ReadTransaction, origin: number, pool: Pool): number {
  if (pool === "temporary") {
    return takenIn(tx, origin) - spareIn(tx, (bucket) => bucket.origin === origin && poolOf(bucket.name) === pool);
  }
  const bucket = tx.catalog.bucket(origin, "persistent");
  return bucket ? usageOfBucket(tx, bucket) : 0;
}

/** The bytes stored in a bucket, without what is reserved. */
export function storedInBucket(tx: ReadTransaction, bucket: BucketRecord): number {
  return tx.catalog.bottles(bucket.id).reduce((sum, bottle) => sum + tx.accounts.get(bottle.id).used, 0);
}

/** The same, by the names of the kinds of storage. */
export function usageOfBottles(tx: ReadTransaction, bucket: BucketRecord): Map<string, number> {
  return new Map(tx.catalog.bottles(bucket.id).map(({ kind, id }) => [kind, tx.accounts.get(id).used]));
}
