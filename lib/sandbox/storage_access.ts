import { siteOf, type StorageKey } from "./storage_key.ts";
import type { Volume } from "./volume.ts";

/** As in Chromium, a grant lasts 30 days from when it was last asked for. */
const GRANT_LIFE_MS = 30 * 24 * 60 * 60 * 1000;

/** Whether a partitioned origin may use its first-party storage. Grants are between sites, not origins. */
export function hasGrant(volume: Volume, { origin, partition }: StorageKey): boolean {
  return volume.read(() => volume.grants.has(partition, siteOf(origin), volume.now()));
}

/** Makes or renews a grant. */
export function grant(volume: Volume, { origin, partition }: StorageKey): void {
  volume.write(() => {
    const now = volume.now();
    volume.grants.save({ topLevelSite: partition, site: siteOf(origin), expires: now + GRANT_LIFE_MS }, now);
  });
}
