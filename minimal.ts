/**
 * The minimal file system proposal, over an origin's private file system.
 *
 * @example
 * ```ts
 * import { openStore } from "@originfs/originfs";
 * import { getSandboxedFilesystem } from "@originfs/originfs/minimal";
 *
 * const root = getSandboxedFilesystem(openStore(":memory:").origin("https://example.com"));
 * const handle = await root.create("log.txt", new Blob(["one"]));
 * await handle.append(", two");
 * ```
 *
 * @module
 */
import { createDirectory, type Directory } from "./lib/api/minimal/mod.ts";
import { filesOf } from "./lib/files/mod.ts";
import type { Site } from "./lib/site/mod.ts";
import { GlobalPatch, sites } from "./lib/web/mod.ts";

export type { Directory };
export type { FileHandle, FileRequest } from "./lib/api/minimal/mod.ts";
export type { DOMMultiRequest, DOMRequest } from "./lib/api/minimal/mod.ts";

/**
 * The root directory, which holds the same files as `site.storage.getDirectory()`.
 *
 * @throws {TypeError} If `site` is not a Site.
 * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
 */
export function getSandboxedFilesystem(site: Site): Directory {
  return createDirectory(filesOf(sites.of(site, "The site").shelf, "opfs"), []);
}

/**
 * Defines `navigator.getSandboxedFilesystem()` for a site. Returns a function that undoes this.
 *
 * @throws {TypeError} If `site` is not a Site.
 * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
 */
export function installSandboxedFilesystem(site: Site): () => void {
  const root = getSandboxedFilesystem(site);
  const patch = new GlobalPatch();
  patch.navigator({ getSandboxedFilesystem: () => root });
  return patch.undo;
}
