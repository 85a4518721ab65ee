// Which entries of a cache a request matches:
// https://w3c.github.io/ServiceWorker/#request-matches-cached-item-algorithm

import { native } from "../../base/mod.ts";
import type { CacheEntry, CacheRecord, StoredCache } from "../../records/mod.ts";
import type { Realm } from "../../web/mod.ts";

/** What to leave out of a comparison of requests. */
export interface MatchOptions {
  /** Leaves out the URL's query. */
  ignoreSearch?: boolean;
  /** Lets a request match although it is not a GET. */
  ignoreMethod?: boolean;
  /** Leaves out the headers that the response's `Vary` names. */
  ignoreVary?: boolean;
}

/** A request, or a URL, which may be relative to the origin. */
export type RequestLike = Request | string | URL;

export function toRequest({ classes }: Realm, input: unknown, base: string): Request {
  const isRequest = typeof input === "object" && input !== null && "headers" in input && "url" in input;
  return isRequest ? input as Request : new classes.Request(new native.URL(`${input}`, base).href);
}

export function varyNames(vary: string | null | undefined): string[] {
  return vary?.split(",").map((name) => name.trim().toLowerCase()).filter(Boolean) ?? [];
}

/** Whether a request has the headers of the one that an entry was stored for, as far as its response cares. */
export function agreesOnVary(request: Request, { requestHeaders, response }: CacheEntry): boolean {
  const vary = response.headers.find(([name]) => name.toLowerCase() === "vary")?.[1];
  if (!vary) return true;
  const stored = new Map(requestHeaders);
  const asked = new Map(request.headers);
  return varyNames(vary).every((name) => stored.get(name) === asked.get(name));
}

/** A cache's entries for a request, or without one, all. */
export function matches(cache: StoredCache, request: Request | undefined, options: MatchOptions): CacheRecord[] {
  if (!request) return cache.entries();
  if (request.method !== "GET" && !options.ignoreMethod) return [];
  const forUrl = cache.entries(request.url, !!options.ignoreSearch);
  return options.ignoreVary ? forUrl : forUrl.filter(({ entry }) => agreesOnVary(request, entry));
}
