/**
 * A site's files as an object shaped like node:fs, for a plugin or an agent.
 *
 * @example
 * ```ts
 * import { openStore } from "@originfs/originfs";
 * import { createFs } from "@originfs/originfs/fs";
 *
 * const site = openStore(":memory:", { quota: 10_000_000 }).origin("https://plugin.example");
 * const fs = createFs(site, "opfs");
 * fs.writeFileSync("/notes.txt", "Hello");
 * ```
 *
 * @module
 */

import { quote } from "../base/mod.ts";
import { filesOf, isPathStep, makeAll } from "../files/mod.ts";
import { PosixFileSystem, Subtree } from "../posix/mod.ts";
import type { Site } from "../site/mod.ts";
import { callSync, sites, toDictionary } from "../web/mod.ts";
import { viewOf } from "./forms.ts";
import type { Fs } from "./types.ts";

export { forJustBash } from "./just_bash.ts";
export type { CallbackFunction, Fs, PathFunction } from "./types.ts";

/** The options of {@link createFs}. */
export interface FsOptions {
  /** Makes every change fail with EROFS. */
  readOnly?: boolean;
}

/**
 * A view of one directory, which is its `/` and its working directory. No path leaves it, and nothing on it leads to
 * the site or the store. Names, locks and quota hold as they do for the web APIs.
 *
 * @param root "temporary", "persistent", "opfs" or "buckets/NAME", and perhaps a path below that, as in
 * "opfs/plugins/a". It is made if it is missing, unless the view or the store is read-only.
 * @throws {TypeError} If `site` is not a Site, or `root` is none of those.
 */
export function createFs(site: Site, root: string, options?: FsOptions): Fs {
  const { shelf } = sites.of(site, "The first argument");
  const { volume, key } = shelf;
  const given = toDictionary(options, "The options");
  if ("readonly" in given) throw new TypeError("The option is spelled readOnly");
  const readOnly = !!given.readOnly || volume.readOnly;
  const [, bucket, rest] =
    /^\/?(temporary|persistent|opfs|buckets\/[^/]+)(\/.*)?$/s.exec(typeof root === "string" ? root : "") ?? [];
  const path = rest?.split("/").filter(Boolean) ?? [];
  if (!bucket || !path.every(isPathStep)) {
    throw new TypeError(
      `The root must be temporary, persistent, opfs or buckets/NAME, or a path below one, not ${quote(String(root))}`,
    );
  }
  const top = { files: filesOf(shelf, bucket), path };
  if (!readOnly) callSync(() => makeAll(volume, [top], true));
  const tree = new Subtree(new PosixFileSystem(volume, { only: key, trusted: true }), [...bucket.split("/"), ...path]);
  return viewOf(top, tree, readOnly) as Fs;
}
