// The responses that need no server: Blobs, files, and under Vite the project's own.

import { withOrigin } from "../../api/caches/mod.ts";
import { quote, runtime } from "../../base/mod.ts";
import { readBlob, type Realm, typeOfName, withoutFragment } from "../../web/mod.ts";
import { findSiteFile, type Host, isOwnUrl } from "../host/mod.ts";

function respondWith({ classes }: Realm, url: URL, method: string, bytes: Uint8Array, type: string): Response {
  const headers = { "content-type": type, "content-length": `${bytes.length}` };
  const response = new classes.Response(method === "HEAD" ? null : bytes as BodyInit, { headers });
  return withOrigin(response, { url: withoutFragment(url.href), type: "basic", redirected: false }, "immutable");
}

/** The file that answers a request, as a `file:` URL. Undefined if the request is for the network. */
export function fileFor(realm: Realm, { layout }: Host, origin: string, url: URL, method: string): string | undefined {
  const isServed = layout.isServed && (method === "GET" || method === "HEAD");
  if (url.protocol === "file:") return (isServed && findSiteFile(layout, url)) || url.href;
  if (!isServed || url.protocol === "blob:" || !isOwnUrl(realm, origin, url)) return undefined;
  return findSiteFile(layout, url, [url.pathname.endsWith("/") ? "index.html" : ""]);
}

export async function fetchFile(realm: Realm, url: URL, method: string, file: string): Promise<Response> {
  const path = runtime.builtin("node:url").fileURLToPath(file);
  const bytes = await runtime.builtin("node:fs").promises.readFile(path).catch((cause) => {
    throw new TypeError(`Failed to fetch ${quote(url.href)}`, { cause });
  });
  return respondWith(realm, url, method, bytes, typeOfName(path) || "application/octet-stream");
}

export async function fetchBlob(realm: Realm, url: URL, method: string, blob: Blob | undefined): Promise<Response> {
  if (!blob || method !== "GET") throw new TypeError(`Failed to fetch ${quote(url.href)}`);
  return respondWith(realm, url, method, await realm.answer(readBlob(blob)), blob.type);
}
