// Origins, sites and partitions: whose storage a URL gets.
// The single-file build loads in a tenth of the time of the package's main entry.
// @ts-types="npm:tldts@7.6.9"
import { getDomain } from "npm:tldts@7.6.9/dist/index.esm.min.js";
import { Fault, native, quote } from "../base/mod.ts";
import type { StorageKey } from "../store/mod.ts";

const MAX_ORIGIN_LENGTH = 2048;

/** The origin of a parsed URL, or undefined if it has none. Unlike `URL.origin`, any scheme with a host has one. */
export function originOfUrl(url: URL): string | undefined {
  if (url.protocol === "file:") return "file://";
  if (url.protocol === "blob:" || url.protocol === "filesystem:") {
    // Such a URL wraps another, which may not be a wrapper itself.
    const inner = url.pathname;
    if (/^(blob|filesystem):/i.test(inner) || !native.URL.canParse(inner)) return undefined;
    return originOfUrl(new native.URL(inner));
  }
  if (!url.hostname || ["data:", "about:", "javascript:"].includes(url.protocol)) return undefined;
  const origin = `${url.protocol}//${url.host.toLowerCase()}`;
  return origin.length <= MAX_ORIGIN_LENGTH ? origin : undefined;
}

/** @throws {Fault} If `text` is not a URL, or has no origin. */
export function parseOrigin(text: string): string {
  if (text !== "null" && !native.URL.canParse(text)) {
    throw new Fault("bad-input", `${quote(text)} is not a URL. An origin looks like "https://example.com".`);
  }
  const origin = text === "null" ? undefined : originOfUrl(new native.URL(text));
  if (origin) return origin;
  throw new Fault(
    "security",
    `${quote(text)} has no origin, so it has no storage. ` +
      `An origin looks like "http://localhost:3000", in at most ${MAX_ORIGIN_LENGTH} characters.`,
  );
}

/** An origin's scheme and registrable domain; its host where it has no such domain. */
export function siteOf(origin: string): string {
  const { protocol, hostname } = new native.URL(origin);
  if (!/^(http|ws)s?:$/.test(protocol)) return `${protocol}//${hostname}`;
  // "example.com." is another site than "example.com", but the list of public suffixes knows no final dot.
  const finalDot = hostname.endsWith(".") ? "." : "";
  const domain = getDomain(hostname.replace(/\.$/, ""), { allowPrivateDomains: true, extractHostname: false });
  return `${protocol}//${domain ? domain + finalDot : hostname}`;
}

/** The key of the storage that `url` gets inside `topLevelSite`. */
export function storageKey(url: string, topLevelSite?: string): StorageKey {
  const origin = parseOrigin(url);
  const top = topLevelSite === undefined ? undefined : siteOf(parseOrigin(topLevelSite));
  return { origin, partition: top === undefined || top === siteOf(origin) ? "" : top };
}

export function isSameKey(a: StorageKey, b: StorageKey): boolean {
  return a.origin === b.origin && a.partition === b.partition;
}

/** A key as one string, for a map. */
export function keyText({ origin, partition }: StorageKey): string {
  return partition ? `${origin} ${partition}` : origin;
}

/** Whether browsers would count the origin as a secure context. Schemes of apps and extensions are local, so they do. */
export function isSecure(origin: string): boolean {
  const { protocol, hostname } = new native.URL(origin);
  if (!["http:", "ws:", "ftp:"].includes(protocol)) return true;
  return /(^|\.)localhost\.?$|^127(\.\d+){3}$|^\[::1\]$/.test(hostname);
}
