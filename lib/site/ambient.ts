// What the two entry points that install a site on import have in common.

import { runtime } from "../base/mod.ts";
import type { Site } from "./site.ts";
import type { Store } from "./store.ts";

/** The site that one of them has installed. */
export interface Ambient {
  readonly store: Store;
  readonly site: Site;
}

/** Set by `browser`, so that an import of `auto` after it does not install a second site. */
export const installed: { ambient?: Ambient } = {};

/** An environment variable, unless it is empty. A test that needs none should need no permission, and see no prompt. */
export function variable(name: "ORIGINFS_STORE" | "ORIGINFS_ORIGIN"): string | undefined {
  return runtime.may({ name: "env", variable: name }) ? runtime.process().env[name] || undefined : undefined;
}
