// What an origin's buckets are called.
import { Fault, quote } from "../base/mod.ts";

/** The file systems that every origin has. Each is a bucket of its own. */
export const FIXED_ROOTS = ["temporary", "persistent", "opfs"] as const;
/** The bucket behind `navigator.storage`, which also holds the origin's IndexedDB, caches and localStorage. */
export const DEFAULT_BUCKET = "opfs";

/** A bucket that a program has named is stored under this and its name. */
export const BUCKET_PREFIX = "buckets/";

/** Whether a bucket is one that a program has named, and so one that can be missing. */
export function isNamedBucket(storedName: string): boolean {
  return storedName.startsWith(BUCKET_PREFIX);
}

/** Whether a bucket is the root of a file system, rather than one that only serves another API. */
export function isRoot(storedName: string): boolean {
  return isNamedBucket(storedName) || FIXED_ROOTS.some((root) => root === storedName);
}

export function isBucketName(name: string): boolean {
  return /^[a-z0-9][a-z0-9_-]{0,62}$/.test(name);
}

/** @throws {Fault} Unless a program may give a bucket this name. */
export function checkBucketName(name: string): void {
  if (isBucketName(name)) return;
  throw new Fault(
    "bad-name",
    `${quote(name)} is not a bucket name: use 1 to 63 of a-z, 0-9, "-" and "_", starting with a letter or a digit`,
  );
}
