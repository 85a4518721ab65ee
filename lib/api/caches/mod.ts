// The Cache API.
export { Cache } from "./cache.ts";
export { CacheStorage, createCacheStorage } from "./cache_storage.ts";
export type { MatchOptions, RequestLike } from "./matching.ts";
export { headOf, makeImmutable, withOrigin } from "./with_origin.ts";
