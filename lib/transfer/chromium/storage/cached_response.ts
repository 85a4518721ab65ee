// A request and its response, from the metadata of an entry in one of Chromium's caches: its cache_storage.proto.
import type { CacheEntry } from "../../../records/mod.ts";
import { Message } from "./protobuf.ts";
import type { SimpleEntry } from "./simple_cache.ts";

const METADATA = { request: 1, response: 2, time: 3 };
const REQUEST = { headers: 2, fragment: 3 };
const RESPONSE = { status: 1, statusText: 2, type: 3, headers: 4, oldUrl: 5, exposedHeaders: 7, urls: 8 };
const HEADER = { name: 1, value: 2 };
const TYPES = ["basic", "cors", "default", "error", "opaque", "opaqueredirect"];

/** https://fetch.spec.whatwg.org/#cors-safelisted-response-header-name */
const SAFELISTED = /^(cache-control|content-(language|length|type)|expires|last-modified|pragma)$/;

/** As a Headers object lists them: in lower case, and sorted. */
function headersOf(pairs: Message[]): [string, string][] {
  return [...new Headers(pairs.map((pair) => [pair.text(HEADER.name) ?? "", pair.text(HEADER.value) ?? ""]))];
}

/** Chromium stores all of another origin's headers, and shows a page those that it may see. */
function visibleHeaders(response: Message, type: string): [string, string][] {
  const headers = headersOf(response.messages(RESPONSE.headers));
  if (type !== "cors") return headers;
  const exposed = new Set(response.texts(RESPONSE.exposedHeaders).map((name) => name.toLowerCase()));
  return headers.filter(([name]) => SAFELISTED.test(name) || exposed.has(name));
}

function responseOf(response: Message, hasBody: boolean): CacheEntry["response"] {
  const typeNumber = response.number(RESPONSE.type) ?? -1;
  const type = TYPES[typeNumber];
  if (!type) throw new Error(`its response has the unknown type ${typeNumber}`);
  const status = response.number(RESPONSE.status) ?? 0;
  if (status !== 0 && (status < 200 || status > 599)) throw new Error(`no Response can have its status, ${status}`);
  const urls = type === "opaque" ? [] : [...response.texts(RESPONSE.oldUrl), ...response.texts(RESPONSE.urls)];
  return {
    status,
    statusText: response.text(RESPONSE.statusText) ?? "",
    headers: visibleHeaders(response, type),
    url: urls.at(-1)?.split("#")[0] ?? "",
    type,
    redirected: urls.length > 1,
    hasBody,
  };
}

/** When an entry was stored, which is the order of `keys()`. */
export function timeOf({ metadata }: SimpleEntry): number {
  return new Message(metadata).number(METADATA.time) ?? 0;
}

/** @throws {Error} If the metadata is malformed. */
export function cacheEntryOf({ key, metadata, size }: SimpleEntry): CacheEntry {
  if (!URL.canParse(key)) throw new Error("its key is no URL");
  const message = new Message(metadata);
  const request = message.message(METADATA.request);
  const fragment = request.text(REQUEST.fragment);
  return {
    url: fragment === undefined ? key : `${key}#${fragment}`,
    requestHeaders: headersOf(request.messages(REQUEST.headers)),
    response: responseOf(message.message(METADATA.response), size > 0),
  };
}
