// The names under which databases are locked.

import { runtime } from "../base/mod.ts";
import { type Bucket, type ClaimRequest, keyText } from "../buckets/mod.ts";

/** Locks are stored outside the quota, so a longer name than this goes by its digest. */
const MAX_PLAIN_NAME = 1024;

/** A database's name as its locks have it. A shortened one is longer than any that is plain, so the two never meet. */
function shortened(name: string): string {
  if (name.length <= MAX_PLAIN_NAME) return name;
  const hash = runtime.builtin("node:crypto").createHash("sha256");
  return name.slice(0, MAX_PLAIN_NAME) + hash.update(name, "utf16le").digest("hex");
}

/** A claim on some of a bucket's locks. No one steals or lists them, so it needs no row unless it has to wait. */
export function claimOn(scope: string, names: readonly string[], exclusive: boolean, note = ""): ClaimRequest {
  return { scope, names, exclusive, note, mayBeNotice: true };
}

/** The lock that a transaction takes on an object store. */
export function lockOfStore({ slot }: { slot: number }): string {
  return `${slot}`;
}

/** The names of the locks of one bucket's databases. */
export class LockNames {
  readonly scope: string;
  /** Orders the requests to open and delete the database. */
  readonly queue: string;
  /** Shared by its connections. */
  readonly open: string;

  constructor(bucket: Bucket, database: string) {
    this.scope = `${keyText(bucket.key)} indexeddb ${bucket.name}`;
    const name = shortened(database);
    this.queue = `queue ${name}`;
    this.open = `open ${name}`;
  }
}
