// Makes a thread's imports go through its ScriptLoader.

import Module from "node:module";
import { LOAD_OWN_MODULE, runtime, type WebPort } from "../base/mod.ts";
import { CommonJsModules } from "./commonjs.ts";
import { COMMON_JS } from "./facades.ts";
import { ModuleHooks } from "./hooks.ts";
import type { ScriptLoader } from "./script_loader.ts";
import { withServedScheme } from "./served_scheme.ts";

/** Before Node 22.15, hooks run in a thread of their own, which gets the library as a worker's thread does. */
const HOOK_THREAD = `
let hooks;
export function initialize({ code, plan, port }) {
  hooks = ${LOAD_OWN_MODULE}(code, "lib/loader/hook_thread.ts").createHooks(plan, port);
}
export const resolve = (...args) => hooks.resolve(...args);
export const load = (...args) => hooks.load(...args);`;

/** `connect` gives a new port to the host, for a loader that has one. */
export function installHooks(loader: ScriptLoader, connect?: () => WebPort): void {
  const { plan } = loader;
  if (plan.entry) Object.defineProperty(globalThis, Symbol.for(COMMON_JS), { value: new CommonJsModules(loader) });
  if (Module.registerHooks) {
    const hooks = new ModuleHooks(loader);
    const { resolve, load } = plan.servedTo && "Deno" in runtime.mainGlobal ? withServedScheme(hooks, loader) : hooks;
    Module.registerHooks({ resolve, load } as never);
    return;
  }
  const port = connect?.();
  const data = { code: runtime.ownCode(), plan, port };
  Module.register(`data:text/javascript,${encodeURIComponent(HOOK_THREAD)}`, {
    data,
    transferList: port ? [port] : [],
  });
}
