// What the two entry points that install a site on import have in common.

import { forcedConnectionsClosed } from "../api/indexeddb/mod.ts";
import { endLocks } from "../api/locks/mod.ts";
import { runtime } from "../base/mod.ts";
import { restoreCheckpoint } from "../checkpoints/mod.ts";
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

/** The options of `reset()`. */
export interface ResetOptions {
  /** A checkpoint to go back to, instead of to nothing. */
  to?: string;
}

/**
 * Deletes a site's data, or restores it. It also removes its stored quotas and ends its locks. Checkpoints stay. It
 * resolves once the site's connections to databases have heard that they are closed.
 */
export async function resetSite(site: Site, options: ResetOptions | undefined): Promise<void> {
  const { shelf, sessionValues } = sites.of(site);
  // A test runner may pass its own context, or a callback.
  const { to } = Object(options) as ResetOptions;
  await callAsync(shelf, () => {
    if (to !== undefined) restoreCheckpoint(shelf, to);
    if (shelf.record()) shelf.setQuotas({ temporary: null, persistent: null });
    if (to === undefined) shelf.clear("keep");
    endLocks(shelf);
  });
  sessionValues.clear();
  await forcedConnectionsClosed(shelf.volume);
}
