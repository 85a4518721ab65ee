/**
 * Preloading this module makes the main thread's imports resolve as a bundler for the browser would resolve them: to a
 * package's `browser` build, and to files that are named without their extension. Workers do so anyway.
 *
 * ```sh
 * node --import @originfs/originfs/browser/builds app.js
 * ```
 *
 * @module
 */

import { installHooks, ScriptLoader } from "../loader/mod.ts";

installHooks(new ScriptLoader({ origin: undefined, roots: [], hasBundler: false, entry: undefined }, undefined));
