// The limits of a store as a whole.
import { type Setting, STORE_ACCOUNT } from "../../store/mod.ts";
import type { Volume } from "../volume.ts";
import { capacityOf } from "./eviction.ts";
import { quotaOf } from "./quota.ts";

/** The quota of an origin that has none of its own, and the usage past which eviction starts. */
export function storeLimits(volume: Volume): { quota: number; capacity: number } {
  return volume.read((tx) => ({ quota: quotaOf(tx, undefined, "temporary"), capacity: capacityOf(tx) }));
}

/** Stores limits for every later connection. Null removes one. */
export function setStoreLimits(volume: Volume, limits: Partial<Record<Setting, number | null>>): void {
  volume.write((tx) => {
    for (const [name, bytes] of Object.entries(limits)) tx.catalog.setSetting(name as Setting, bytes);
  });
}

/** The store's capacity and the room left in it, or with no capacity, what a new origin would get. */
export function storeEstimate(volume: Volume): { quota: number; room: number } {
  return volume.read((tx) => {
    const { used } = tx.accounts.get(STORE_ACCOUNT);
    const limits = storeLimits(volume);
    const quota = limits.capacity === Infinity ? used + limits.quota : limits.capacity;
    return { quota, room: Math.max(0, quota - used) };
  });
}
