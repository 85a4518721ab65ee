// What `ls` and `du` say of an origin's databases, caches and localStorage.

import { recordDetails } from "../api/storage/mod.ts";
import { DEFAULT_BUCKET, type Shelf } from "../buckets/mod.ts";
import { listDatabases } from "../databases/mod.ts";
import type { Place } from "../files/mod.ts";
import { StoredCache } from "../records/mod.ts";

/** One thing in a bucket that is not a file. */
export interface Held {
  kind: "database" | "cache";
  name: string;
  root: string;
  version?: number;
}

/** An origin's databases and caches, bucket by bucket. */
export function heldBy(shelf: Shelf): Held[] {
  return shelf.roots().flatMap((root): Held[] => {
    const bucket = shelf.bucket(root);
    return [
      ...listDatabases(bucket).map(({ name, version }) => ({ kind: "database" as const, name, root, version })),
      ...StoredCache.all(bucket).map(({ name }) => ({ kind: "cache" as const, name, root })),
    ];
  });
}

export function heldLine({ kind, name, root, version }: Held): string {
  const versionNote = version ? `, version ${version}` : "";
  const bucketNote = root === DEFAULT_BUCKET ? "" : `, in ${root}`;
  return `${kind} ${JSON.stringify(name)}${versionNote}${bucketNote}`;
}

/** For a root, what its bucket's other kinds of storage use. */
export function recordUsage({ files, path }: Place): Record<string, number> {
  return path.length === 0 ? recordDetails(files.bucket.usageByKind()) : {};
}
