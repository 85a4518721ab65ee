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
import { readValues } from "./lib/sandbox/shared_values.ts";
import { createSharedStorage, type SharedStorage } from "./lib/shared_storage/shared_storage.ts";
import type { Site } from "./lib/site/site.ts";
import { sites } from "./lib/web/context.ts";
import { translating } from "./lib/web/errors.ts";
import { GlobalPatch } from "./lib/web/globals.ts";

export type { SharedStorage };

/** The write-only object that a page of the site would have. */
export function getSharedStorage(site: Site): SharedStorage {
  return createSharedStorage(sites.of(site, "The site").shelf);
}

/** For the host: a copy of all the site's values, in the order of their keys. */
export function readSharedStorage(site: Site): Map<string, string> {
  const { volume, key } = sites.of(site, "The site").shelf;
  return new Map(translating(() => readValues(volume, key)));
}

/** Defines the global `sharedStorage` for a site. Returns a function that undoes this. */
export function installSharedStorage(site: Site): () => void {
  const patch = new GlobalPatch();
  patch.define(globalThis, { sharedStorage: getSharedStorage(site) });
  return patch.undo;
}
