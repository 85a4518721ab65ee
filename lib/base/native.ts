// The globals that a test environment may lack.

import { runtime } from "./runtime.ts";

/**
 * The global object, completed from the runtime's own. Jest's jsdom, for one, has no TextEncoder, streams or Response.
 * Nothing is looked up before it is used, since the runtimes load some of these only then.
 */
export const native: typeof globalThis = new Proxy({} as typeof globalThis, {
  get: (_, name) => Reflect.get(globalThis, name) ?? Reflect.get(runtime.mainGlobal, name),
});
