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
  /**
   * Keeps a copy of the store of each test that fails, and prints the command that opens it. A string is the folder for
   * the copies, from the working directory. For `true` that is `node_modules/.cache/originfs`.
   */
  keepFailed?: boolean | string;
}

/**
 * Makes the plugin. It does nothing outside Vitest, so it can stand in a configuration that the app uses too.
 *
 * @throws {TypeError} If an option has the wrong type.
 */
export function originfs(options?: PluginOptions): { name: string }[] {
  const { origin, store, keepFailed } = toDictionary(options, "The options");
  warnOfUnknownOptions(options, ["origin", "store", "keepFailed"], "originfs()");
  for (const [name, value] of Object.entries({ origin, store })) {
    if (value !== undefined && typeof value !== "string") throw new TypeError(`The ${name} option must be a string`);
  }
  if (!["undefined", "boolean", "string"].includes(typeof keepFailed)) {
    throw new TypeError("The keepFailed option must be a boolean, or the path of a folder");
  }
  const variables = { ...origin && { ORIGINFS_ORIGIN: origin }, ...store && { ORIGINFS_STORE: store } };
  return createPlugins(variables, keepFailed === true ? "node_modules/.cache/originfs" : keepFailed || undefined);
}
