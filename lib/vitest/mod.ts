/**
 * The plugin for Vitest. It sets up all that `browser` does before each test file, and loads workers through Vite, as the
 * app's own server would.
 *
 * ```ts ignore
 * import originfs from "@originfs/originfs/vitest";
 *
 * export default { plugins: [originfs()] };
 * ```
 *
 * @module
 */

export { originfs as default, type PluginOptions } from "./plugin.ts";
