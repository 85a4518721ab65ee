// What the page asks about caches, and does to them.
import { type CacheEntry, type CacheRecord, requestText, StoredCache } from "../../records/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import type { Page } from "../answers.ts";
import type { Action, Download, Endpoints, Query } from "../endpoints.ts";
import { beginningOf, digestOf, idOf, shorten } from "../ids.ts";
import { serveLongPart } from "../long_parts.ts";
import { pageOf } from "../paging.ts";
import { found, nameIn, searched, textIn } from "../parameters.ts";
import type { ShownStore } from "../shown_store.ts";
import type { CacheDetails, CacheRow, HeaderList } from "./answers.ts";

/** It stays the same when the app stores a newer response. */
const entryId = ({ entry }: CacheRecord) => idOf(requestText(entry));

const versionOf = ({ record }: CacheRecord) => digestOf(`${[record.key, record.value, record.content, record.size]}`);

function headerIn(headers: HeaderList, name: string): string {
  return headers.filter(([other]) => other === name).map(([, value]) => value).join(", ");
}

function variantOf({ requestHeaders, response }: CacheEntry): string {
  const names = headerIn(response.headers, "vary").toLowerCase().split(",").map((name) => name.trim());
  return names.filter(Boolean).map((name) => `${name}: ${headerIn(requestHeaders, name) || "(none)"}`).join("; ");
}

function cacheAt(shown: ShownStore, origin: unknown, root: string, name: string): StoredCache {
  return found(StoredCache.named(shown.shelf(origin).bucket(root), name), "cache", name);
}

/** The cache that a query names, with its entries. */
function cacheIn(shown: ShownStore, query: URLSearchParams): { cache: StoredCache; entries: CacheRecord[] } {
  const place = [query.get("origin"), query.get("root") ?? "", nameIn(query, "name")] as const;
  const cache = cacheAt(shown, ...place);
  return { cache, entries: shown.remember(["cache", ...place], () => cache.entries()) };
}

function entryAmong(entries: CacheRecord[], id: string): CacheRecord {
  return found(entries.find((entry) => entryId(entry) === id), "entry", beginningOf(id));
}

const cache: Query = (shown, query): Page<CacheRow> => {
  const { cache, entries } = cacheIn(shown, query);
  const { origin } = cache.bottle.key;
  return pageOf(searched(entries, query, ({ entry }) => [entry.url]), query, entryId, ({ entry, record }) => ({
    url: shorten(entry.url),
    path: shorten(entry.url.startsWith(`${origin}/`) ? entry.url.slice(origin.length) : entry.url),
    status: entry.response.status,
    type: shorten(headerIn(entry.response.headers, "content-type")),
    size: record.size,
    variant: shorten(variantOf(entry)),
  }));
};

const cacheEntry: Query = (shown, query): CacheDetails => {
  const stored = entryAmong(cacheIn(shown, query).entries, query.get("id") ?? "");
  const { url, requestHeaders, response } = stored.entry;
  const general: HeaderList = [["Status", `${response.status} ${response.statusText}`], ["Type", response.type]];
  if (response.url && response.url !== url) {
    general.push([response.redirected ? "Redirected to" : "From", response.url]);
  }
  const body = {
    type: headerIn(response.headers, "content-type"),
    size: stored.record.size,
    version: versionOf(stored),
  };
  return { url, general, requestHeaders, responseHeaders: response.headers, body: response.hasBody ? body : undefined };
};

const cacheBody: Download = async (shown, query, _signal, request) => {
  const { share } = shown;
  const find = () => entryAmong(cacheIn(shown, query).entries, query.get("id") ?? "");
  const stored = await share.call(() => share.fs.together("read", find));
  if (versionOf(stored) !== query.get("version")) throw new HttpError(412, "The response has been replaced");
  const type = headerIn(stored.entry.response.headers, "content-type");
  return await serveLongPart(share.volume, { record: stored.record, type }, request);
};

const deleteCacheEntry: Action = (shown, body) =>
  shown.change(() => {
    const cache = cacheAt(shown, body.origin, textIn(body, "root"), textIn(body, "name"));
    const entry = entryAmong(cache.entries(), textIn(body, "id"));
    cache.delete(() => [entry]);
  });

const deleteCache: Action = (shown, body) =>
  shown.change(() => {
    const { bottle, name } = cacheAt(shown, body.origin, textIn(body, "root"), textIn(body, "name"));
    StoredCache.delete(bottle.bucket, name);
  });

export const CACHE_ENDPOINTS: Endpoints = {
  queries: { cache, cacheEntry },
  downloads: { cacheBody },
  actions: { deleteCacheEntry, deleteCache },
};
