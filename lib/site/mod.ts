// The objects that a host holds: a store, and one origin's site in it.
export { installed, variable } from "./ambient.ts";
export { Checkpoints } from "./checkpoints.ts";
export { structuredClone } from "./cloning.ts";
export { DEFAULT_CONSENT, type StoreOptions } from "./options.ts";
export { Site } from "./site.ts";
export { type EvictionEvent, openConfigured, openStore, type OriginUsage, siteAt, Store } from "./store.ts";
export { warnOfUnknownOptions } from "./unknown_options.ts";
