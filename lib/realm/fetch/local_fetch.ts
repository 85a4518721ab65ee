// What a page or a worker can fetch without a server: object URLs, files, and under Vite the project's own.

import { withOrigin } from "../../api/caches/mod.ts";
import { urlOf } from "../../api/url/mod.ts";
import { native, quote, runtime } from "../../base/mod.ts";
import {
  type GlobalPatch,
  isFilesystemUrl,
  isRuntimeBlob,
  readBlob,
  type Realm,
  toBlob,
  typeOfName,
} from "../../web/mod.ts";
import { withoutBaseUrl } from "./base_url.ts";
import type { Browsing } from "../browsing.ts";
import { adoptResponse, blobOfRequest, forRuntime } from "./fetch_classes.ts";
import { findSiteFile, type Host, isOwnUrl, LocalHost } from "../host/mod.ts";

/** Tells the host of object URLs, so that every thread can load them, and adds them to a DOM that has none. */
export function trackObjectUrls(
  patch: GlobalPatch,
  realm: Realm,
  host: Host,
  origin: string,
  beforeEach: () => void,
): void {
  const { URL } = realm.classes;
  const { createObjectURL, revokeObjectURL } = URL as Partial<typeof URL>;
  patch.define(URL, {
    createObjectURL(blob: Blob): string {
      beforeEach();
      // In the host's own thread, the runtime's own URL also works with the runtime's own `import()`.
      const isRuntimes = createObjectURL && isRuntimeBlob(toBlob(blob, "createObjectURL")) && host instanceof LocalHost;
      const url = isRuntimes ? createObjectURL.call(URL, blob) : `blob:${origin}/${native.crypto.randomUUID()}`;
      host.addObjectUrl(url, toBlob(blob, "createObjectURL"));
      return url;
    },
    revokeObjectURL(url: string): void {
      host.revokeObjectUrl(`${url}`);
      revokeObjectURL?.call(URL, url);
    },
  });
}

function respondWith({ classes }: Realm, url: URL, method: string, bytes: Uint8Array, type: string): Response {
  const headers = { "content-type": type, "content-length": `${bytes.length}` };
  const response = new classes.Response(method === "HEAD" ? null : bytes as BodyInit, { headers });
  return withOrigin(response, { url: url.href.replace(/#.*/s, ""), type: "basic", redirected: false }, "immutable");
}

async function fetchFile(realm: Realm, url: URL, method: string, file: string): Promise<Response> {
  const path = runtime.builtin("node:url").fileURLToPath(file);
  const bytes = await runtime.builtin("node:fs").promises.readFile(path).catch((cause) => {
    throw new TypeError(`Failed to fetch ${quote(url.href)}`, { cause });
  });
  return respondWith(realm, url, method, bytes, typeOfName(path) || "application/octet-stream");
}

async function fetchBlob(realm: Realm, url: URL, method: string, blob: Blob | undefined): Promise<Response> {
  if (!blob || method !== "GET") throw new TypeError(`Failed to fetch ${quote(url.href)}`);
  return respondWith(realm, url, method, await realm.answer(readBlob(blob)), blob.type);
}

/** A `fetch` that also takes relative URLs, and asks service workers and the server. What none of those has goes to `fetch`. */
export function withLocalResources(
  realm: Realm,
  host: Host,
  origin: string,
  fetch: typeof globalThis.fetch,
  browsing: Browsing,
): typeof fetch {
  return async (input, init) => {
    const text = urlOf(input);
    if (isFilesystemUrl(text) || !native.URL.canParse(text, realm.url)) return await fetch(input, init);
    const url = realm.resolveUrl(text);
    const request = typeof input === "object" && "url" in input ? input : undefined;
    const method = `${init?.method ?? request?.method ?? "GET"}`.toUpperCase();
    const signal = init?.signal ?? request?.signal;
    if (signal?.aborted) throw signal.reason ?? new DOMException("The fetch was aborted", "AbortError");

    if (url.protocol === "blob:") {
      const blob = host.blobAt(url.href);
      // The runtime answers for its own object URLs, and knows about ranges.
      const isRuntimes = blob && isRuntimeBlob(blob) && !realm.dom && !url.href.startsWith(`blob:${origin}/`);
      const known = blobOfRequest(request) ?? blob;
      if (!isRuntimes) return await fetchBlob(realm, url, method, known ?? await host.findBlob(url.href));
    }
    if (/^https?:$/.test(url.protocol) && browsing.routesFetches) {
      const outcome = await browsing.fetch(request ?? url.href, init);
      if ("response" in outcome) return outcome.response;
      // Asking has used the body up.
      const { body, headers } = outcome.request;
      if (body) init = { ...init, headers, body: body as BodyInit };
    }
    const { layout } = host;
    const isServed = layout.isServed && (method === "GET" || method === "HEAD") &&
      (url.protocol === "file:" || (url.protocol !== "blob:" && isOwnUrl(realm, origin, url)));
    const ending = url.protocol !== "file:" && url.pathname.endsWith("/") ? "index.html" : "";
    const file = (isServed ? findSiteFile(layout, url, [ending]) : undefined) ??
      (url.protocol === "file:" ? url.href : undefined);
    if (file) return await fetchFile(realm, url, method, file);

    const response = withoutBaseUrl(() => fetch(request ?? url.href, forRuntime(realm, init)));
    return adoptResponse(realm, await response);
  };
}
