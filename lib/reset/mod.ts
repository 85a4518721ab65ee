// A fresh start between tests: from nothing, from a checkpoint, or from a file.

import { forcedConnectionsClosed } from "../api/indexeddb/mod.ts";
import { endLocks } from "../api/locks/mod.ts";
import { restoreCheckpoint } from "../checkpoints/mod.ts";
import type { Site } from "../site/mod.ts";
import { callAsync, sites } from "../web/mod.ts";

/** The options of `reset()`. */
export interface ResetOptions {
  /** A checkpoint to go back to, instead of to nothing. */
  to?: string;
  /**
   * The data to start from: an origin's archive, or Playwright's storage state, as a path, a `file:` URL or bytes. It
   * may be of another origin. Of several origins, the site's own is taken.
   */
  from?: string | URL | Uint8Array;
}

/**
 * Deletes a site's data, or replaces it. It also removes its stored quotas and ends its locks. Checkpoints stay. It
 * resolves once the site's connections to databases have heard that they are closed.
 */
export async function resetSite(site: Site, options: ResetOptions | undefined): Promise<void> {
  const { shelf, sessionValues } = sites.of(site);
  // A test runner may pass its own context, or a callback.
  const { to, from } = Object(options) as ResetOptions;
  if (to !== undefined && from !== undefined) throw new TypeError("reset() takes `to` or `from`, not both");
  // A file that is missing, or is something else, is found out before anything is deleted.
  const fill = from !== undefined && await (await import("../transfer/mod.ts")).readStartingData(shelf, from);
  await callAsync(shelf, () => {
    if (to !== undefined) restoreCheckpoint(shelf, to);
    if (shelf.record()) shelf.setQuotas({ temporary: null, persistent: null });
    if (to === undefined) shelf.clear("keep");
    endLocks(shelf);
  });
  sessionValues.clear();
  await forcedConnectionsClosed(shelf.volume);
  if (fill) await fill();
}
