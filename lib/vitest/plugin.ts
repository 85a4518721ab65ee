// The plugin, as a configuration calls it.

import { warnOfUnknownOptions } from "../site/mod.ts";
import { toDictionary } from "../web/mod.ts";
import { createPlugins } from "./hooks.ts";

/** The options of the plugin. */
export interface PluginOptions {
  /** The site's origin. Default: `ORIGINFS_ORIGIN`, or else that of the DOM's `location`, or else `http://localhost`. */
  origin?: string;
  /** A store's file, which all test files then share. Default: `ORIGINFS_STORE`, or else a private store for each. */
  store?: string;
}

/**
 * Makes the plugin. It does nothing outside Vitest, so it can stand in a configuration that the app uses too.
 *
 * @throws {TypeError} If an option is not a string.
 */
export function originfs(options?: PluginOptions): { name: string }[] {
  const { origin, store } = toDictionary(options, "The options");
  warnOfUnknownOptions(options, ["origin", "store"], "originfs()");
  for (const [name, value] of Object.entries({ origin, store })) {
    if (value !== undefined && typeof value !== "string") throw new TypeError(`The ${name} option must be a string`);
  }
  return createPlugins({ ...origin && { ORIGINFS_ORIGIN: origin }, ...store && { ORIGINFS_STORE: store } });
}
