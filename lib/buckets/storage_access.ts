// Grants that let an embedded origin use its first-party storage.
import type { StorageAccessGrant, StorageKey } from "../store/mod.ts";
import { siteOf } from "./storage_key.ts";
import type { Volume } from "./volume.ts";

/** As in Chromium, a grant lasts 30 days from when it was last asked for. */
const GRANT_LIFE_MS = 30 * 24 * 60 * 60 * 1000;

/** Whether a partitioned origin may use its first-party storage. Grants are between sites, not origins. */
export function hasGrant(volume: Volume, { origin, partition }: StorageKey): boolean {
  return volume.read((tx) => tx.grants.has(partition, siteOf(origin), tx.now()));
}

/** Makes or renews a grant. */
export function grant(volume: Volume, { origin, partition }: StorageKey): void {
  volume.write((tx) => {
    const now = tx.now();
    tx.grants.save({ topLevelSite: partition, site: siteOf(origin), expires: now + GRANT_LIFE_MS }, now);
  });
}

/** The grants that are in force. */
export function listGrants(volume: Volume): StorageAccessGrant[] {
  return volume.read((tx) => tx.grants.list(tx.now()));
}

export function revokeGrant(volume: Volume, topLevelSite: string, site: string): void {
  volume.write((tx) => tx.grants.delete(topLevelSite, site));
}
