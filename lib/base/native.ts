// The runtime's own classes and functions.

import type { NativeName } from "./platform.ts";
import { runtime } from "./runtime.ts";

/**
 * What the library uses for its own work. A DOM's copy of such a global may be old or incomplete, as Jest 29's `URL` is,
 * or missing, as its `TextEncoder` is. Each is looked up at its first use, since the runtimes load some only then.
 */
export const native: Pick<typeof globalThis, NativeName> = Object.create(
  new Proxy({}, {
    get(_, name) {
      const value = runtime.native(name as NativeName);
      Object.defineProperty(native, name, { value });
      return value;
    },
  }),
);
