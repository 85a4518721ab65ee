// The storage model around the file systems: what the rest of the library may use of it.
export { createBucketManager, StorageBucket, StorageBucketManager, type StorageBucketOptions } from "./buckets.ts";
export { applyHeaders } from "./headers.ts";
export { createStorageInfo, createStorageQuota, type DeprecatedStorageQuota } from "./legacy_quota.ts";
export {
  hasStorageAccess,
  requestStorageAccess,
  requestStorageAccessFor,
  type StorageAccessHandle,
  storageAccessStatus,
  type StorageAccessTypes,
} from "./storage_access.ts";
export { createStorageManager, recordDetails, type StorageEstimate, StorageManager } from "./storage_manager.ts";
