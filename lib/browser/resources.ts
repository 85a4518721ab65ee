// What a page or a worker can load without a server: files, and `blob:` and `data:` URLs.

import { urlOf } from "../api/url/mod.ts";
import { native, quote, runtime } from "../base/mod.ts";
import { originOfUrl } from "../buckets/mod.ts";
import { domBlobBytes, GlobalPatch, isBlob, isFilesystemUrl, readBlobSync, toBlob, typeOfName } from "../web/mod.ts";
import type { Script } from "./inheritance.ts";

const files = (): typeof import("node:fs") => runtime.process().getBuiltinModule("node:fs");
const urls = (): typeof import("node:url") => runtime.process().getBuiltinModule("node:url");

/** The Blobs of the object URLs that have not been revoked. The runtimes give no way to them that works under a DOM. */
const objectUrls = new Map<string, Blob>();

/** Keeps track of object URLs, and adds them to a DOM that has none. */
export function trackObjectUrls(origin: string): void {
  const { createObjectURL, revokeObjectURL } = URL as Partial<typeof URL>;
  new GlobalPatch().define(URL, {
    createObjectURL(blob: Blob): string {
      const isRuntimes = createObjectURL && !domBlobBytes(toBlob(blob, "createObjectURL"));
      const url = isRuntimes
        ? createObjectURL.call(URL, blob)
        : `blob:${origin}/${runtime.mainGlobal.crypto.randomUUID()}`;
      objectUrls.set(url, blob);
      return url;
    },
    revokeObjectURL(url: string): void {
      if (objectUrls.delete(`${url}`)) revokeObjectURL?.call(URL, url);
    },
  });
}

/** A URL as the page or the worker means it. */
export function absoluteUrl(reference: unknown): URL {
  const text = `${reference}`;
  if (URL.canParse(text, globalThis.location.href)) return new URL(text, globalThis.location.href);
  throw new DOMException(`${quote(text)} is not a URL`, "SyntaxError");
}

/** A bundler would find a script that is named without its extension. */
function withExtension(path: string): string {
  const isFile = (candidate: string) => files().statSync(candidate, { throwIfNoEntry: false })?.isFile();
  return ["", ".js", ".mjs", ".ts"].map((extension) => path + extension).find(isFile) ?? path;
}

function bytesOfDataUrl({ href }: URL): Uint8Array {
  const [, head, body] = /^data:([^,]*),?([^#]*)/s.exec(href)!;
  const binary = body.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return native.Buffer.from(binary, /;\s*base64\s*$/i.test(head) ? "base64" : "latin1");
}

/**
 * Where the script at a URL is. One of the site's own origin is a file below the working directory, as it would be
 * under a development server. A revoked `blob:` URL has no source.
 *
 * @throws {DOMException} SecurityError for another origin's URL.
 */
export function findScript(url: URL, origin: string): Script {
  if (url.protocol === "data:") return { url: url.href, source: bytesOfDataUrl(url) };
  if (url.protocol === "blob:") {
    const blob = objectUrls.get(url.href.replace(/#.*/s, ""));
    return { url: url.href, source: blob && domBlobBytes(blob) ? readBlobSync(blob) : blob };
  }
  if (url.protocol !== "file:" && originOfUrl(url) !== origin) {
    throw new DOMException(
      `The script ${quote(url.href)} is neither a file nor of the origin ${origin}`,
      "SecurityError",
    );
  }
  const { fileURLToPath, pathToFileURL } = urls();
  const file = url.protocol === "file:" ? url.href : `${pathToFileURL(runtime.process().cwd()).href}${url.pathname}`;
  return { url: pathToFileURL(withExtension(fileURLToPath(file))).href + url.search + url.hash };
}

/** @throws {DOMException} NetworkError if the script is not there. */
export function readScript({ url, source }: Script): string {
  try {
    const bytes = source ?? files().readFileSync(urls().fileURLToPath(url));
    return new native.TextDecoder().decode(isBlob(bytes) ? readBlobSync(bytes) : bytes);
  } catch (error) {
    throw new DOMException(`The script ${quote(url)} could not be loaded: ${(error as Error).message}`, "NetworkError");
  }
}

async function fetchLocalFile(url: URL, method: string): Promise<Response> {
  const path = urls().fileURLToPath(url.href);
  const bytes = await files().promises.readFile(path).catch((cause) => {
    throw new TypeError(`Failed to fetch ${quote(url.href)}`, { cause });
  });
  const headers = {
    "content-type": typeOfName(path) || "application/octet-stream",
    "content-length": `${bytes.length}`,
  };
  const response = new native.Response(method === "HEAD" ? null : bytes, { headers });
  return Object.defineProperty(response, "url", { value: url.href });
}

/** A `fetch` that also takes relative URLs, `file:` URLs, and a DOM's object URLs. */
export function withLocalResources(fetch: typeof globalThis.fetch): typeof globalThis.fetch {
  return async (input, init) => {
    const text = urlOf(input);
    if (isFilesystemUrl(text) || !URL.canParse(text, globalThis.location.href)) return await fetch(input, init);
    const url = absoluteUrl(text);
    const blob = objectUrls.get(url.href);
    if (url.protocol === "file:") return await fetchLocalFile(url, `${init?.method ?? "GET"}`.toUpperCase());
    if (blob && domBlobBytes(blob)) {
      return new native.Response(readBlobSync(blob), { headers: { "content-type": blob.type } });
    }
    return await fetch(URL.canParse(text) ? input : url.href, init);
  };
}

/**
 * Makes `new Request()` take relative URLs. The class is looked up only when it is used, since Node is slow to load it.
 */
export function resolveRequestUrls(): void {
  const { get, value } = Object.getOwnPropertyDescriptor(runtime.mainGlobal, "Request")!;
  if (runtime.mainGlobal !== globalThis && "Request" in globalThis && "document" in globalThis) return;
  const construct = (target: typeof Request, [input, ...rest]: unknown[], derived: object) => {
    const isRelative = typeof input === "string" && !URL.canParse(input) &&
      URL.canParse(input, globalThis.location.href);
    return Reflect.construct(
      target,
      [isRelative ? absoluteUrl(input).href : input, ...rest],
      derived as typeof Request,
    );
  };
  const settle = (Request: unknown) => new GlobalPatch().define(globalThis, { Request });
  Object.defineProperty(globalThis, "Request", {
    configurable: true,
    set: settle,
    get() {
      settle(new Proxy(value ?? get!.call(runtime.mainGlobal), { construct }));
      return globalThis.Request;
    },
  });
}
