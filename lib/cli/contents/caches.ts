// The `caches` command.
import { Fault, formatSize, quote } from "../../base/mod.ts";
import type { Bucket } from "../../buckets/mod.ts";
import { StoredCache } from "../../records/mod.ts";
import { readCache, type RecordItem } from "../../transfer/mod.ts";
import { PARTITION } from "../address.ts";
import { type Command, type Flags, UsageError } from "../command.ts";
import { count } from "../numbers.ts";
import { toJson } from "../output.ts";
import { withStore } from "../store_file.ts";
import {
  bucketsAt,
  homeOf,
  homeText,
  LIMIT,
  namedBucket,
  parseBucketAddress,
  printBytes,
  printListing,
} from "./listings.ts";

type Entry = Extract<RecordItem, { kind: "response" }>;

function* entriesOf(cache: StoredCache, url?: string): Generator<Entry, void> {
  for (const item of readCache(cache)) {
    if (item.kind === "response" && (url === undefined || item.entry.url === url)) yield item;
  }
}

function* cachesIn(buckets: Bucket[]) {
  for (const bucket of buckets) {
    for (const cache of StoredCache.all(bucket)) {
      const sizes = Array.from(entriesOf(cache), ({ size }) => size);
      yield { bucket, name: cache.name, count: sizes.length, bytes: sizes.reduce((sum, size) => sum + size, 0) };
    }
  }
}

function printCaches(buckets: Bucket[], flags: Flags): Promise<void> {
  return printListing(cachesIn(buckets), flags, {
    json: ({ bucket, ...cache }) => toJson({ ...homeOf(bucket), ...cache }),
    text: ({ bucket, name, count: entries, bytes }) => [
      `cache ${toJson(name)} of ${homeText(bucket)}: ${count(entries, "entry", "entries")}, ${formatSize(bytes)}`,
    ],
  });
}

function entryLines({ entry: { url, requestHeaders, response }, size }: Entry, withHeaders: boolean): string[] {
  const line = `${`${response.status}`.padStart(3)}  ${formatSize(size).padStart(10)}  ${url}`;
  const headers = (mark: string, list: string[][]) => list.map(([name, value]) => `  ${mark} ${name}: ${value}`);
  return withHeaders ? [line, ...headers(">", requestHeaders), ...headers("<", response.headers)] : [line];
}

function printEntries(bucket: Bucket, name: string, request: string | undefined, flags: Flags): Promise<void> {
  const cache = StoredCache.named(bucket, name);
  if (!cache) throw new Fault("not-found", `${homeText(bucket)} has no cache ${quote(name)}`);
  const { origin } = bucket.key;
  const url = request && URL.canParse(request, origin) ? new URL(request, origin).href : request;
  if (url !== undefined) {
    const [first] = entriesOf(cache, url);
    if (!first) throw new Fault("not-found", `The cache ${quote(name)} has no entry for ${quote(url)}`);
    if (flags.has("body")) return printBytes(first.size, first.body(), flags);
  }
  return printListing(entriesOf(cache, url), flags, {
    json: ({ entry, size }) => toJson({ ...entry, size }),
    text: (entry) => entryLines(entry, url !== undefined),
  });
}

export const cachesCommand: Command = {
  name: "caches",
  operands: "STORE [URL] [CACHE] [REQUEST]",
  takesNames: true,
  summary: "List caches, or a cache's entries, or print one entry's headers or body",
  options: { body: { help: "Print the bytes of the response to REQUEST" }, ...LIMIT, ...PARTITION },
  examples: [
    "caches app.db",
    "caches app.db https://example.com v1",
    "caches app.db https://example.com v1 /app.js --body",
  ],
  run([store, url, name, request], flags) {
    if (flags.has("body") && request === undefined) throw new UsageError("--body needs a CACHE and a REQUEST");
    return withStore(store, "read", (volume) => {
      if (name === undefined) return printCaches(bucketsAt(volume, url, flags), flags);
      return printEntries(namedBucket(volume, parseBucketAddress(url, flags)), name, request, flags);
    });
  },
};
