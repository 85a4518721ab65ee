/**
 * Importing this module gives a program all of a browser's storage, and workers that share it: what `auto` installs,
 * and IndexedDB, caches, `localStorage`, Web Locks, `Worker`, `BroadcastChannel`, `location` and the file pickers.
 *
 * The store is a private temporary one, unless `ORIGINFS_STORE` names a file. The origin is `ORIGINFS_ORIGIN`, or else
 * that of the DOM's `location`, or else `http://localhost`.
 *
 * @example
 * ```ts
 * import { reset, site } from "@originfs/originfs/browser";
 *
 * await site.locks.request("notes", () => site.localStorage.setItem("draft", "Hello"));
 * await reset();
 * ```
 *
 * @module
 */

/// <reference types="../site/navigator.d.ts" />
import { type ResetOptions, resetSite, type Site, type Store } from "../site/mod.ts";
import { type Controls, createControls } from "./controls.ts";
import { family, ownSite, ownStore, pickers, sharedControls } from "./environment.ts";

export type { ResetOptions } from "../site/mod.ts";
export type { Controls } from "./controls.ts";
export type { PickerAnswer } from "./pickers.ts";

/** The store behind the globals. */
export const store: Store = ownStore;

/** The site behind the globals. */
export const site: Site = ownSite;

/** Ways to reach the paths that a browser makes hard to test. */
export const controls: Controls = createControls(site, sharedControls, pickers);

/**
 * Gives the next test a fresh start. It terminates this thread's workers, ends the site's locks, deletes its data and
 * stored quotas, and forgets a prepared failure and prepared answers. It does so in a named store too. With `to`, the
 * data becomes that of a checkpoint.
 *
 * @throws {DOMException} NotFoundError if there is no such checkpoint.
 */
export async function reset(options: ResetOptions = {}): Promise<void> {
  sharedControls.failNextWrite(undefined);
  pickers.forget();
  if (family.running.size > 0) await Promise.all([...family.running].map((stop) => stop()));
  await resetSite(site, options);
}
