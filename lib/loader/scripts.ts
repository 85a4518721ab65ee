// Runs a worker's script, of either kind.

import vm from "node:vm";
import { ENTRY } from "./hooks.ts";

const ON_START = "originfs.onStart";

const asUrl = (source: string): string => `data:text/javascript,${encodeURIComponent(source)}`;

/** Runs a classic script, whose top-level declarations become global. */
export function runClassicScript(source: string, url: string): unknown {
  return vm.runInThisContext(source, {
    filename: url,
    importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
}

/**
 * Runs the worker's script as a module. `onStart` is called once all its imports have been loaded, just before the first
 * of them runs. So a failure before that is one of loading, and what `onStart` queues comes after the module has reached
 * its end or its first `await`.
 */
export async function runModule(onStart: () => void): Promise<void> {
  Object.defineProperty(globalThis, Symbol.for(ON_START), { value: onStart });
  const signal = asUrl(`globalThis[Symbol.for("${ON_START}")]();`);
  await import(asUrl(`import "${signal}"; import "${ENTRY}";`));
}
