/**
 * Importing this module installs a browser's storage globals, on a store in memory. The environment variables
 * `ORIGINFS_STORE` and `ORIGINFS_ORIGIN` choose a file and an origin instead, so that workers and processes share them.
 * On Deno they are read only with `--allow-env`; without it, the store is in memory.
 *
 * @example
 * ```ts
 * import { reset, site } from "@originfs/originfs/auto";
 *
 * await (await site.storage.getDirectory()).getFileHandle("a.txt", { create: true });
 * await reset();
 * ```
 *
 * @module
 */
/// <reference types="./lib/site/navigator.d.ts" />
import { type ResetOptions, resetSite } from "./lib/reset/mod.ts";
import { installed, openStore, type Site, type Store, variable } from "./lib/site/mod.ts";

/** The store behind the globals. */
export const store: Store = installed.ambient?.store ?? openStore(variable("ORIGINFS_STORE") ?? ":memory:");

/** The site behind the globals: `ORIGINFS_ORIGIN`, or `http://localhost`. */
export const site: Site = installed.ambient?.site ?? store.origin(variable("ORIGINFS_ORIGIN") ?? "http://localhost");

if (!installed.ambient) site.install();

export type { ResetOptions } from "./lib/reset/mod.ts";

/**
 * Deletes the site's data and stored quotas, and ends its locks, for a fresh start between tests. It does so in a file
 * too. With `to`, the data becomes that of a checkpoint, and with `from` that of a file.
 *
 * @throws {DOMException} NotFoundError if there is no such checkpoint or file.
 */
export function reset(options: ResetOptions = {}): Promise<void> {
  return resetSite(site, options);
}
