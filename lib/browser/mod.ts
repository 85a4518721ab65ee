/**
 * Importing this module gives a program all of a browser's storage, and workers that share it: what `auto` installs,
 * and IndexedDB, caches, `localStorage`, Web Locks, workers of all three kinds, `BroadcastChannel`, `location` and the file pickers.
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
import { ambientRealm, type Controls, openTab as open, type Tab, type TabOptions } from "../realm/mod.ts";
import type { ResetOptions } from "../reset/mod.ts";
import { type Site, type Store, warnOfUnknownOptions } from "../site/mod.ts";

export type { Controls, Explorer, PickerAnswer, Tab, TabOptions } from "../realm/mod.ts";
export type { ResetOptions } from "../reset/mod.ts";

// It never runs. `deno compile` takes the workers' program along because of it.
void (() => import("../realm/worker_main.ts"));

const realm = ambientRealm();

/** The store behind the globals. */
export const store: Store = realm.store;

/** The site behind the globals. */
export const site: Site = realm.site;

/** Ways to reach the paths that a browser makes hard to test. */
export const controls: Controls = realm.controls;

/**
 * Opens a page of the site in a thread of its own, with its own globals, modules, sessionStorage, connections and locks.
 * It has no DOM. The page is fetched through its service worker and `controls.serve()`, but its HTML is not run.
 *
 * @throws {DOMException} SecurityError for a URL of another origin.
 * @throws {TypeError} If the site is offline and no service worker answers. Also whatever the script throws.
 */
export async function openTab(url: string | URL = "/", options?: TabOptions): Promise<Tab> {
  warnOfUnknownOptions(options, ["script"], "openTab()");
  return await open(realm.browsing.browser, realm.agent, url, options?.script);
}

/**
 * Gives the next test a fresh start. It ends all tabs and workers, forgets the server, goes online, ends the site's
 * locks, deletes its data and stored quotas, and forgets a prepared failure and prepared answers. It does so in a named
 * store too. With `to`, the data becomes that of a checkpoint, and with `from` that of a file.
 *
 * @throws {DOMException} NotFoundError if there is no such checkpoint or file.
 */
export function reset(options: ResetOptions = {}): Promise<void> {
  return realm.reset(options);
}
