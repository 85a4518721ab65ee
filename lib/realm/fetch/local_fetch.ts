// The realm's `fetch`, and the object URLs that it can fetch.

import { urlOf } from "../../api/url/mod.ts";
import { native } from "../../base/mod.ts";
import { type GlobalPatch, isFilesystemUrl, isRuntimeBlob, type Realm, toBlob } from "../../web/mod.ts";
import type { Browsing } from "../browsing.ts";
import { abortReason } from "../calls/mod.ts";
import { type Host, LocalHost } from "../host/mod.ts";
import { withoutBaseUrl } from "./base_url.ts";
import { adoptResponse, blobOfRequest, forRuntime } from "./fetch_classes.ts";
import { fetchBlob, fetchFile, fileFor } from "./local_responses.ts";

/** Tells the host of object URLs, so that every thread can load them, and adds them to a DOM that has none. */
export function trackObjectUrls(
  patch: GlobalPatch,
  realm: Realm,
  host: Host,
  origin: string,
  beforeCreate: () => void,
): void {
  const { URL } = realm.classes;
  const { createObjectURL, revokeObjectURL } = URL as Partial<typeof URL>;
  patch.define(URL, {
    createObjectURL(given: unknown): string {
      const blob = toBlob(given, "createObjectURL");
      beforeCreate();
      // In the host's own thread, the runtime's own URL also works with the runtime's own `import()`.
      const isRuntimes = createObjectURL && isRuntimeBlob(blob) && host instanceof LocalHost;
      const url = isRuntimes ? createObjectURL.call(URL, blob) : `blob:${origin}/${native.crypto.randomUUID()}`;
      host.addObjectUrl(url, blob);
      return url;
    },
    revokeObjectURL(url: string): void {
      host.revokeObjectUrl(`${url}`);
      revokeObjectURL?.call(URL, url);
    },
  });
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
    if (signal?.aborted) throw abortReason(signal);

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
    const file = fileFor(realm, host, origin, url, method);
    if (file) return await fetchFile(realm, url, method, file);

    const response = withoutBaseUrl(() => fetch(request ?? url.href, forRuntime(realm, init)));
    return adoptResponse(realm, await response);
  };
}
