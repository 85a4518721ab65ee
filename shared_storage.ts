/**
 * Shared Storage's writes. The `Shared-Storage-Write` header goes through `site.applyHeaders()`; there are no worklets.
 *
 * @example
 * ```ts
 * import { openStore } from "@originfs/originfs";
 * import { getSharedStorage, readSharedStorage } from "@originfs/originfs/shared-storage";
 *
 * const site = openStore(":memory:").origin("https://example.com");
 * await getSharedStorage(site).set("group", "a", { ignoreIfPresent: true });
 * readSharedStorage(site).get("group"); // "a"
 * ```
 *
 * @module
 */
import { createSharedStorage, type SharedStorage } from "./lib/api/shared_storage/mod.ts";
import { readValues } from "./lib/records/mod.ts";
import type { Site } from "./lib/site/mod.ts";
import { callSync, GlobalPatch, sites } from "./lib/web/mod.ts";

export type { SharedStorage };

/**
 * The write-only object that a page of the site would have.
 *
 * @throws {TypeError} If `site` is not a Site.
 * @see https://wicg.github.io/shared-storage/
 */
export function getSharedStorage(site: Site): SharedStorage {
  return createSharedStorage(sites.of(site, "The site").shelf);
}

/**
 * For the host: a copy of all the site's values, in the order of their keys.
 *
 * @throws {TypeError} If `site` is not a Site.
 * @see https://wicg.github.io/shared-storage/
 */
export function readSharedStorage(site: Site): Map<string, string> {
  const { shelf } = sites.of(site, "The site");
  return new Map(callSync(() => readValues(shelf)));
}

/**
 * Defines the global `sharedStorage` for a site. Returns a function that undoes this.
 *
 * @throws {TypeError} If `site` is not a Site.
 * @see https://wicg.github.io/shared-storage/
 */
export function installSharedStorage(site: Site): () => void {
  const patch = new GlobalPatch();
  patch.define(globalThis, { sharedStorage: getSharedStorage(site) });
  return patch.undo;
}
