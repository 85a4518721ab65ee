// Web Locks.
export {
  createLockManager,
  endLocks,
  Lock,
  type LockDescription,
  LockManager,
  type LockRequestOptions,
} from "./lock_manager.ts";
