import { STORE_ACCOUNT } from "../store/accounts.ts";
import type { SandboxRecord } from "../store/catalog.ts";
import { dropSandbox } from "./lifetime.ts";
import { releaseDeadHolders } from "./reclaim.ts";
import type { Volume } from "./volume.ts";

/** A sandbox that the store has removed by itself. */
export interface Eviction {
  /** Whose it was. */
  origin: string;
  /** The partition that it was in; null for first-party storage. */
  topLevelSite: string | null;
  /** `"temporary"`, `"opfs"` or `"buckets/<name>"`. */
  root: string;
  /** The bytes freed. */
  usage: number;
  /** Whether it was a bucket past its expiry, or the least recently used data in a store past its capacity. */
  reason: "expired" | "capacity";
}

/** Drops a sandbox, and tells the host once that has committed. */
export function evict(volume: Volume, sandbox: SandboxRecord, reason: Eviction["reason"]): void {
  const { origin, partition } = volume.catalog.originById(sandbox.origin)!;
  const usage = volume.accounts.get(sandbox.id).used;
  dropSandbox(volume, sandbox);
  const eviction = { origin, topLevelSite: partition || null, root: sandbox.root, usage, reason };
  volume.db.onCommit(() => volume.onEviction?.(eviction));
}

/** Evicts the expired buckets in which no file is open. Returns whether there were any. */
export function evictExpired(volume: Volume): boolean {
  const expired = volume.catalog.expired(volume.now());
  for (const sandbox of expired) evict(volume, sandbox, "expired");
  return expired.length > 0;
}

/** The usage past which eviction starts. */
export function capacityOf(volume: Volume): number {
  return volume.options.capacity ?? volume.catalog.setting("capacity") ?? Infinity;
}

/** Ends a transaction that grew the store: evicts until it is within its capacity, or nothing more may go. */
export function evictPastCapacity(volume: Volume): void {
  const { grown } = volume;
  if (grown === undefined) return;
  const capacity = capacityOf(volume);
  const isOver = () => volume.accounts.get(STORE_ACCOUNT).used > capacity;
  if (capacity === Infinity || !isOver()) return;
  releaseDeadHolders(volume);
  evictExpired(volume);
  while (isOver()) {
    const victim = volume.catalog.leastRecentlyUsed(grown);
    if (!victim) return;
    if (volume.accounts.get(victim.id).used === 0) volume.catalog.markIdle(victim.id);
    else evict(volume, victim, "capacity");
  }
}
