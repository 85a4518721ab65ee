// Origins, buckets and bottles, with the rules that hold for every kind of storage: quota, eviction and locks.
export { Bucket } from "./bucket.ts";
export {
  BUCKET_PREFIX,
  checkBucketName,
  DEFAULT_BUCKET,
  FIXED_ROOTS,
  isBucketName,
  isNamedBucket,
  isRoot,
} from "./bucket_names.ts";
export type { ChangeListener, News } from "./change_feed.ts";
export { Claim } from "./claim_queue.ts";
export { countHolders, type QueueEntry, type QueuePolicy } from "./claim_ledger.ts";
export { ensureBottle, ensureBucket, ensureOrigin, findBottle, type Policies } from "./creation.ts";
export { dropBuckets, dropCheckpoint, evictExpired, noteDropped } from "./eviction.ts";
export { availableCredit, HeldLock, reduceCredit } from "./held_lock.ts";
export { MAX_OPEN } from "./holdings.ts";
export { type Keepsake, Keepsakes } from "./keepsakes.ts";
export { bucketOf, findBucketOf, goneFault, ifLive, ownerOf, recordUse } from "./live_buckets.ts";
export { assertAdmits, assertLockable, assertNotFrozen, type LockMode } from "./locks.ts";
export { Interference, longWork } from "./long_work.ts";
export { NamedLocks } from "./named_locks.ts";
export { adjustUsage, assertRoom, charge, ENTRY_COST, type Pool, roomFor } from "./quota.ts";
export { Shelf } from "./shelf.ts";
export { grant, hasGrant, listGrants, revokeGrant } from "./storage_access.ts";
export { isSameKey, isSecure, keyText, originOfUrl, parseOrigin, siteOf, storageKey } from "./storage_key.ts";
export { setStoreLimits, storeEstimate, storeLimits } from "./store_limits.ts";
export type { Eviction, Rehearsal, StorageKind, Transaction, VolumeOptions } from "./transaction.ts";
export { Volume } from "./volume.ts";
