// What the two entry points that install a site on import have in common.

import { endLocks } from "../api/locks/mod.ts";
import { runtime } from "../base/mod.ts";
import { callAsync, sites } from "../web/mod.ts";
import type { Site } from "./site.ts";
import type { Store } from "./store.ts";

/** The site that one of them has installed. */
export interface Ambient {
  readonly store: Store;
  readonly site: Site;
}

/** Set by `browser`, so that an import of `auto` after it does not install a second site. */
export const installed: { ambient?: Ambient } = {};

/** An environment variable, unless it is empty. A test that needs none should need no permission, and see no prompt. */
export function variable(name: "ORIGINFS_STORE" | "ORIGINFS_ORIGIN"): string | undefined {
  return runtime.may({ name: "env", variable: name }) ? runtime.process().env[name] || undefined : undefined;
}

/** Deletes a site's data and stored quotas, and ends its locks. */
export async function resetSite(site: Site): Promise<void> {
  const { shelf, sessionValues } = sites.of(site);
  site.setQuota({ temporary: null, persistent: null });
  sessionValues.clear();
  await callAsync(shelf, () => {
    shelf.clear();
    endLocks(shelf);
  });
}
