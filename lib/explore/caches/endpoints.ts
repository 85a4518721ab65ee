// What the page asks about caches.
import { StoredCache } from "../../records/mod.ts";
import type { Endpoints, Query } from "../endpoints.ts";
import { pageOf } from "../paging.ts";
import { found, nameIn } from "../parameters.ts";

const shorten = (text: string) => text.length > 10_000 ? `${text.slice(0, 10_000)}…` : text;

const cache: Query = (shown, query) => {
  const name = nameIn(query, "name");
  const caches = StoredCache.all(shown.shelf(query.get("origin")).bucket(query.get("root") ?? ""));
  const entries = found(caches.find((cache) => cache.name === name), "cache", name).entries();
  return pageOf(entries, query, ({ record }) => record.key, ({ entry: { url, response }, record }) => ({
    url: shorten(url),
    status: response.status,
    type: response.headers.find(([header]) => header === "content-type")?.[1] ?? "",
    size: record.size,
  }));
};

export const CACHE_ENDPOINTS: Endpoints = { queries: { cache } };
