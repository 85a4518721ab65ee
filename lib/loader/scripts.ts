// Runs a worker's script, of either kind.

import vm from "node:vm";
import { runtime } from "../base/mod.ts";
import { ENTRY } from "./hooks.ts";

const SIGNALS = "originfs.signals";

const asUrl = (source: string): string => `data:text/javascript,${encodeURIComponent(source)}`;

/** Runs a classic script, whose top-level declarations become global. */
export function runClassicScript(source: string, url: string): unknown {
  return vm.runInThisContext(source, {
    filename: url,
    importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
}

/** Node warns that the option above is experimental when a script first calls `import()`. No user can act on that. */
export function hideImportWarning(): void {
  const process = runtime.process();
  const { emitWarning } = process;
  process.emitWarning = (warning: string | Error, ...rest: unknown[]) => {
    const isOurs = `${warning}`.includes("USE_MAIN_CONTEXT_DEFAULT_LOADER");
    if (!isOurs) Reflect.apply(emitWarning, process, [warning, ...rest]);
  };
}

/**
 * Runs the worker's script as a module. `onStart` is called once all its imports have been loaded, just before the first
 * of them runs. So a failure before that is one of loading, and what `onStart` queues comes after the module has reached
 * its end or its first `await`.
 *
 * @throws {TypeError} If it has an `await` at its top level, unless it `mayAwait`.
 */
export function runModule(onStart: () => void, mayAwait: boolean): Promise<void> {
  return new Promise((resolve, reject) => {
    let hasEnded = false;
    const refuseAwait = () => hasEnded || reject(new TypeError("A service worker cannot await at its top level"));
    const signals = {
      start() {
        if (!mayAwait) Promise.resolve().then(refuseAwait);
        onStart();
      },
      end: () => hasEnded = true,
    };
    Object.defineProperty(globalThis, Symbol.for(SIGNALS), { value: signals });
    const signal = (name: keyof typeof signals) => `globalThis[Symbol.for("${SIGNALS}")].${name}();`;
    const wrapper = `import "${asUrl(signal("start"))}"; import "${ENTRY}"; ${signal("end")}`;
    import(asUrl(wrapper)).then(() => resolve(), reject);
  });
}
