// What an origin uses, in parts that add up.
import { yieldIfDue } from "../../base/mod.ts";
import { ENTRY_COST, isRoot, type Pool, type Shelf, type StoredBucket } from "../../buckets/mod.ts";
import { INDEXED_DB } from "../../databases/mod.ts";
import { FILES, filesOf, runningTotals, type Totals } from "../../files/mod.ts";
import { CACHES, LOCAL_STORAGE, SERVICE_WORKERS, SHARED_STORAGE } from "../../records/mod.ts";
import type { BucketUsage, PoolUsage } from "./answers.ts";

const KIND_TITLES = new Map([
  [FILES.name, "Files"],
  [INDEXED_DB.name, "IndexedDB"],
  [CACHES.name, "Caches"],
  [LOCAL_STORAGE.name, "localStorage"],
  [SERVICE_WORKERS.name, "Service workers"],
  [SHARED_STORAGE.name, "Shared Storage"],
]);

const counted = (count: number, one: string, many: string) =>
  `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

/** The bytes of a root's files, which `du` prints, and what its entries cost beyond those. */
async function fileParts(shelf: Shelf, root: string, signal: AbortSignal): Promise<BucketUsage["parts"]> {
  let totals!: Totals;
  for (totals of runningTotals({ files: filesOf(shelf, root), path: [] })) {
    await yieldIfDue();
    signal.throwIfAborted();
  }
  const { files, directories, bytes, usage } = totals;
  const entries = counted(files + directories, "file or folder", "files and folders");
  return [
    { what: `The contents of ${counted(files, "file", "files")}`, bytes },
    { what: `${entries}, at ${ENTRY_COST} B each`, bytes: usage - bytes },
  ];
}

async function usageOfBucket(shelf: Shelf, bucket: StoredBucket, signal: AbortSignal): Promise<BucketUsage> {
  const { name: root, usage, quota, expires, persisted, hasExpired, usageByKind } = bucket;
  const parts: BucketUsage["parts"] = [];
  for (const kind of new Set([...KIND_TITLES.keys(), ...usageByKind.keys()])) {
    const what = KIND_TITLES.get(kind) ?? kind;
    const bytes = usageByKind.get(kind) ?? 0;
    const canBeWalked = kind === FILES.name && isRoot(root) && !hasExpired;
    parts.push(...canBeWalked ? await fileParts(shelf, root, signal) : [{ what, bytes }]);
  }
  const rest = parts.reduce((rest, { bytes }) => rest - bytes, usage);
  parts.push({ what: "Being written, or deleted and still open", bytes: rest });
  const shown = parts.filter(({ bytes }) => bytes !== 0);
  return { root, usage, quota, expires, persisted: !!persisted, hasExpired, parts: shown };
}

/** This lets other requests pass, so the shelf should be one that is held still. */
export async function usageOfPool(shelf: Shelf, pool: Pool, signal: AbortSignal): Promise<Omit<PoolUsage, "quota">> {
  const buckets = [];
  for (const bucket of shelf.storedBuckets()) {
    if (bucket.pool === pool) buckets.push(await usageOfBucket(shelf, bucket, signal));
  }
  return { pool, usage: shelf.estimate(pool).usage, buckets };
}
