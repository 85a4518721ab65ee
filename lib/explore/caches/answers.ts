// The shapes of the answers about caches.

export type HeaderList = [name: string, value: string][];

export interface CacheRow {
  id: string;
  url: string;
  /** The URL from its path on, if it is of the cache's own origin. Or else all of it. */
  path: string;
  status: number;
  type: string;
  size: number;
  /** The request's headers that the response's Vary names, such as "accept-language: de". */
  variant: string;
}

export interface CacheDetails {
  url: string;
  /** The status, and what else the response says of itself. */
  general: HeaderList;
  requestHeaders: HeaderList;
  responseHeaders: HeaderList;
  /** Its `version` is another one once the entry has been replaced. */
  body?: { type: string; size: number; version: string };
}
