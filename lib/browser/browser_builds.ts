// Puts resolve_hook.ts in place for this thread.

import { runtime } from "../base/mod.ts";
import { resolve } from "./resolve_hook.ts";

/** From now on, imports find packages' browser builds. */
export function preferBrowserBuilds(): void {
  const module = runtime.process().getBuiltinModule("node:module");
  if (module.registerHooks) module.registerHooks({ resolve: resolve as never });
  else module.register(new URL("./resolve_hook.ts", import.meta.url).href);
}
