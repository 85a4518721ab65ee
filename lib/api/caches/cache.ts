// https://w3c.github.io/ServiceWorker/#cache-interface

import { type CachePut, type CacheRecord, RecordBatch, type StoredCache } from "../../records/mod.ts";
import type { StorageKey } from "../../store/mod.ts";
import { callAsync, defineInterface, type ErrorNames, Internals, type Realm, toDictionary } from "../../web/mod.ts";
import { matches, type MatchOptions, type RequestLike, toRequest } from "./matching.ts";
import { type PlaceInLine, PutLine } from "./put_line.ts";
import { assertCacheable, cancelBody, responsesOf, takeFetched, takeResponse } from "./responses.ts";

const caches = new Internals<{ realm: Realm; cache: StoredCache }>("a Cache");
/** All the Cache objects for one cache share a line. */
const putLines = new WeakMap<StoredCache, PutLine>();

/** What the Cache API reports for a bucket that has gone. */
export const CACHE_ERRORS: ErrorNames = { gone: "UnknownError" };

/** The URL that relative ones are resolved against: the page's or the worker's, if it is of the cache's origin. */
export function baseUrl({ url }: Realm, { origin }: StorageKey): string {
  return url?.startsWith(`${origin}/`) ? url : `${origin}/`;
}

/** Responses, by request. */
export class Cache {
  readonly #realm: Realm;
  readonly #cache: StoredCache;

  private constructor() {
    const { realm, cache } = caches.claim();
    this.#realm = realm;
    this.#cache = cache;
  }

  #request(input: unknown): Request {
    return toRequest(this.#realm, input, baseUrl(this.#realm, this.#cache.bottle.key));
  }

  #finder(input: unknown, options: MatchOptions | undefined): () => CacheRecord[] {
    const request = input === undefined ? undefined : this.#request(input);
    const given = toDictionary(options, "The options");
    return () => matches(this.#cache, request, given);
  }

  #call<T>(action: () => T): Promise<T> {
    return callAsync(this.#cache.bottle, action, CACHE_ERRORS);
  }

  #respond(find: () => CacheRecord[]): Promise<Response[]> {
    const { bottle } = this.#cache;
    return this.#call(() => responsesOf(this.#realm, bottle.volume, () => find().map((found) => [bottle, found])));
  }

  /**
   * The first response for a request, if there is one.
   *
   * @throws {TypeError} If the request's URL cannot be parsed.
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://w3c.github.io/ServiceWorker/#dom-cache-match
   */
  async match(request: RequestLike, options?: MatchOptions): Promise<Response | undefined> {
    const find = this.#finder(this.#request(request), options);
    return (await this.#respond(() => find().slice(0, 1)))[0];
  }

  /**
   * The responses for a request, or without one all, from the oldest on.
   *
   * @throws {TypeError} If the request's URL cannot be parsed.
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://w3c.github.io/ServiceWorker/#dom-cache-matchall
   */
  async matchAll(request?: RequestLike, options?: MatchOptions): Promise<readonly Response[]> {
    return Object.freeze(await this.#respond(this.#finder(request, options)));
  }

  async #store(take: (batch: RecordBatch, place: PlaceInLine) => Promise<CachePut[]>): Promise<void> {
    const batch = new RecordBatch(this.#cache.bottle);
    const place = putLines.get(this.#cache)!.join();
    try {
      const puts = await take(batch, place);
      await place.turn;
      await this.#call(() => this.#cache.put(batch, puts));
    } catch (error) {
      await this.#call(() => batch.discard());
      throw error;
    } finally {
      place.leave();
    }
  }

  /**
   * Fetches a request, and stores its response.
   *
   * @throws {TypeError} If the fetch fails, or its status is not one of success.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://w3c.github.io/ServiceWorker/#dom-cache-add
   */
  add(request: RequestLike): Promise<void> {
    return this.addAll([request]);
  }

  /**
   * The same for several, of which all are stored or none.
   *
   * @throws {DOMException} InvalidStateError if two of them would be one entry.
   * @throws {TypeError} If a fetch fails, or its status is not one of success.
   * @see https://w3c.github.io/ServiceWorker/#dom-cache-addall
   */
  async addAll(requests: Iterable<RequestLike>): Promise<void> {
    // A string is iterable too, and each of its characters would be fetched.
    if (typeof requests === "string") throw new TypeError("addAll() needs a list of requests. For one, call add().");
    const all = [...requests].map((input) => this.#request(input));
    all.forEach(assertCacheable);
    const fetches = all.map(async (request) => await this.#realm.classes.fetch.call(undefined, request));
    try {
      const responses = await Promise.all(fetches);
      await this.#store((batch, place) => takeFetched(batch, place, all, responses));
    } catch (error) {
      fetches.forEach(cancelBody);
      throw error;
    }
  }

  /**
   * Stores a response, in place of those that the request matches. Its body is streamed.
   *
   * @throws {TypeError} Unless it is a GET of an HTTP URL, and the response is whole and unused.
   * @throws {DOMException} QuotaExceededError if it does not fit, in which case nothing changes.
   * @see https://w3c.github.io/ServiceWorker/#dom-cache-put
   */
  put(request: RequestLike, response: Response): Promise<void> {
    const asked = this.#request(request);
    assertCacheable(asked);
    return this.#store(async (batch, place) => [await takeResponse(batch, place, asked, response)]);
  }

  /**
   * Deletes the entries for a request. Resolves to whether there were any.
   *
   * @throws {TypeError} If the request's URL cannot be parsed.
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://w3c.github.io/ServiceWorker/#dom-cache-delete
   */
  delete(request: RequestLike, options?: MatchOptions): Promise<boolean> {
    const find = this.#finder(this.#request(request), options);
    return this.#call(() => this.#cache.delete(find));
  }

  /**
   * The stored requests that match one, or without one all, from the oldest on.
   *
   * @throws {TypeError} If the request's URL cannot be parsed.
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://w3c.github.io/ServiceWorker/#dom-cache-keys
   */
  async keys(request?: RequestLike, options?: MatchOptions): Promise<readonly Request[]> {
    const found = await this.#call(this.#finder(request, options));
    const { Request } = this.#realm.classes;
    return Object.freeze(found.map(({ entry }) => new Request(entry.url, { headers: entry.requestHeaders })));
  }
}

defineInterface(Cache, "Cache", { promises: { match: 1, matchAll: 0, add: 1, addAll: 1, put: 2, delete: 1, keys: 0 } });

export function createCache(realm: Realm, cache: StoredCache): Cache {
  if (!putLines.has(cache)) putLines.set(cache, new PutLine());
  return caches.create(Cache, { realm, cache });
}
