// `location`, where there is no DOM to give one.

import { originOfUrl } from "../buckets/mod.ts";

const PARTS = ["href", "protocol", "host", "hostname", "port", "pathname", "search", "hash"] as const;

/** The location of a page or of a worker's script. Its origin is the site's, even where the script is a file. */
export function createLocation(href: string, origin: string): object {
  const url = new URL(href);
  const parts = Object.fromEntries(PARTS.map((part) => [part, url[part]]));
  return Object.freeze(Object.defineProperty({ ...parts, origin }, "toString", { value: () => url.href }));
}

/** The origin of the DOM's location, or of Deno's `--location`, if there is one. */
export function originOfLocation(): string | undefined {
  const href = globalThis.location?.href;
  return href ? originOfUrl(new URL(href)) : undefined;
}
