// `location`, where there is no DOM to give one.

import { native } from "../base/mod.ts";
import { originOfUrl } from "../buckets/mod.ts";
import { ownRealm } from "../web/mod.ts";

export const LOCATION_PARTS = ["href", "protocol", "host", "hostname", "port", "pathname", "search", "hash"] as const;

/** The location of a page or of a worker's script. Its origin is the site's, even where the script is a file. */
export function createLocation(href: string, origin: string): object {
  const url = new native.URL(href);
  const parts = Object.fromEntries(LOCATION_PARTS.map((part) => [part, url[part]]));
  return Object.freeze(
    Object.defineProperty({ ...parts, origin }, "toString", { value: () => url.href }),
  );
}

/** The origin of the DOM's location, or of Deno's `--location`, if there is one. */
export function originOfLocation(): string | undefined {
  const href = ownRealm.url;
  return href ? originOfUrl(new native.URL(href)) : undefined;
}
