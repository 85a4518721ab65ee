// Origins, buckets and bottles, with the rules that hold for every kind of storage: quota, eviction and locks.
export type { ReadView } from "../store/mod.ts";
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
export { ensureBottle, ensureBucket, ensureOrigin, findBottle, type Policies } from "./creation.ts";
export { bucketOf, findBucketOf, goneFault, ifLive, ownerOf, recordUse } from "./live_buckets.ts";
export { type ClaimRequest, countHolders, type QueueEntry, type QueuePolicy } from "./locks/claim_ledger.ts";
export { Claim } from "./locks/claim_queue.ts";
export { availableCredit, HeldLock, reduceCredit } from "./locks/held_lock.ts";
export { MAX_OPEN } from "./locks/holdings.ts";
export { assertAdmits, assertLockable, assertNotFrozen, type LockMode, userOf } from "./locks/locks.ts";
export type { NamedLocks } from "./locks/named_locks.ts";
export { longWork, SourceChanged } from "./long_work.ts";
export type { ChangeListener, News } from "./messages/change_feed.ts";
export { costsNothing, ProvisionalBucket } from "./provisional_bucket.ts";
export { Relay } from "./messages/relay.ts";
export { about } from "./messages/about.ts";
export { dropBuckets, dropCheckpoint, evictExpired, noteDropped } from "./quota/eviction.ts";
export { discardHeld, freeHeldContent } from "./quota/garbage.ts";
export { adjustUsage, assertRoom, charge, ENTRY_COST, type Pool, roomFor } from "./quota/quota.ts";
export type { RetainedData } from "./quota/retained_data.ts";
export { setStoreLimits, storeEstimate, storeLimits } from "./quota/store_limits.ts";
export { Shelf, type StoredBucket } from "./shelf.ts";
export { grant, hasGrant, listGrants, revokeGrant } from "./storage_access.ts";
export { isSameKey, isSecure, keyText, originOfUrl, parseOrigin, siteOf, storageKey } from "./storage_key.ts";
export {
  type Eviction,
  isWriting,
  type ReadTransaction,
  type StorageKind,
  type TestHooks,
  type VolumeOptions,
  type WriteTransaction,
} from "./transaction.ts";
export { Volume } from "./volume.ts";
