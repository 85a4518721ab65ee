// https://w3c.github.io/ServiceWorker/#cachestorage-interface

import type { Bucket } from "../../buckets/mod.ts";
import { type CacheRecord, type RecordBottle, StoredCache } from "../../records/mod.ts";
import { callAsync, defineInterface, Internals, type Realm, toDictionary } from "../../web/mod.ts";
import { baseUrl, type Cache, CACHE_ERRORS, createCache } from "./cache.ts";
import { matches, type MatchOptions, type RequestLike, toRequest } from "./matching.ts";
import { responsesOf } from "./responses.ts";

const storages = new Internals<{ realm: Realm; bucket: () => Bucket }>("a CacheStorage");

/** The cache of a name, or without a name, all. */
function cachesCalled(bucket: Bucket, name: string | undefined): StoredCache[] {
  if (name === undefined) return StoredCache.all(bucket);
  const cache = StoredCache.named(bucket, name);
  return cache ? [cache] : [];
}

/** The caches of one bucket. */
export class CacheStorage {
  readonly #realm: Realm;
  readonly #bucket: () => Bucket;

  private constructor() {
    const { realm, bucket } = storages.claim();
    this.#realm = realm;
    this.#bucket = bucket;
  }

  #call<T>(action: (bucket: Bucket) => T): Promise<T> {
    const bucket = this.#bucket();
    return callAsync(bucket, () => action(bucket), CACHE_ERRORS);
  }

  /**
   * The first response for a request: in the cache called `cacheName`, or in the oldest that has one.
   *
   * @throws {TypeError} If the request's URL cannot be parsed.
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://w3c.github.io/ServiceWorker/#dom-cachestorage-match
   */
  match(request: RequestLike, options?: MatchOptions & { cacheName?: string }): Promise<Response | undefined> {
    const asked = toRequest(this.#realm, request, baseUrl(this.#realm, this.#bucket().key));
    const given = toDictionary(options, "The options");
    const cacheName = given.cacheName === undefined ? undefined : `${given.cacheName}`;
    const findFirst = (bucket: Bucket): [RecordBottle, CacheRecord][] => {
      for (const cache of cachesCalled(bucket, cacheName)) {
        const [found] = matches(cache, asked, given);
        if (found) return [[cache.bottle, found]];
      }
      return [];
    };
    return this.#call((bucket) => responsesOf(this.#realm, bucket.volume, () => findFirst(bucket))[0]);
  }

  /**
   * Whether there is a cache of this name.
   *
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://w3c.github.io/ServiceWorker/#dom-cachestorage-has
   */
  has(cacheName: string): Promise<boolean> {
    const name = `${cacheName}`;
    return this.#call((bucket) => StoredCache.named(bucket, name) !== undefined);
  }

  /**
   * Opens a cache, creating it if need be.
   *
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://w3c.github.io/ServiceWorker/#dom-cachestorage-open
   */
  open(cacheName: string): Promise<Cache> {
    return this.#call((bucket) => createCache(this.#realm, StoredCache.open(bucket, `${cacheName}`)));
  }

  /**
   * Deletes a cache. Resolves to whether there was one.
   *
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://w3c.github.io/ServiceWorker/#dom-cachestorage-delete
   */
  delete(cacheName: string): Promise<boolean> {
    return this.#call((bucket) => StoredCache.delete(bucket, `${cacheName}`));
  }

  /**
   * The names of the caches, from the oldest on.
   *
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://w3c.github.io/ServiceWorker/#dom-cachestorage-keys
   */
  keys(): Promise<string[]> {
    return this.#call((bucket) => StoredCache.all(bucket).map(({ name }) => name));
  }
}

defineInterface(CacheStorage, "CacheStorage", { promises: { match: 1, has: 1, open: 1, delete: 1, keys: 0 } });

/** `bucket` gives the bucket, or throws if the program may no longer use it. */
export function createCacheStorage(realm: Realm, bucket: () => Bucket): CacheStorage {
  return storages.create(CacheStorage, { realm, bucket });
}
