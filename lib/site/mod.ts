// The objects that a host holds: a store, and one origin's site in it.
export type { StoreOptions } from "./options.ts";
export { Site } from "./site.ts";
export { type EvictionEvent, openStore, type OriginUsage, Store } from "./store.ts";
