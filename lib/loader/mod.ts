// Gives a worker its code: from the disk, from a URL, or through a test runner's bundler.
export { installHooks } from "./install_hooks.ts";
export type { HowLoaded, KeptAnswer, LoaderServices, ScriptUse } from "./plan.ts";
export { BrowserResolver, EMPTY_MODULE, isBare, isInside } from "./resolver.ts";
export { ScriptLoader } from "./script_loader.ts";
export { hideImportWarning, runClassicScript, runModule } from "./scripts.ts";
export { isClassicScript, mayImport, readText } from "./syntax.ts";
