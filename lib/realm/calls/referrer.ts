// What a request tells of the page that makes it: https://w3c.github.io/webappsec-referrer-policy/#determine-requests-referrer

import { native } from "../../base/mod.ts";
import type { Realm } from "../../web/mod.ts";

/** A page's address, its origin, or "" for nothing, by the request's policy. */
export function referrerFor(
  realm: Realm,
  url: string,
  { referrer, referrerPolicy }: { referrer: string; referrerPolicy: string },
): string {
  if (referrer === "") return "";
  const source = realm.resolveUrl(referrer === "about:client" ? "" : referrer);
  if (!/^https?:$/.test(source.protocol)) return "";
  const target = new native.URL(url);
  const origin = `${source.origin}/`;
  const whole = source.origin + source.pathname + source.search;
  const isSameOrigin = source.origin === target.origin;
  const isDowngrade = source.protocol === "https:" && target.protocol !== "https:";
  const strictOrigin = isDowngrade ? "" : origin;
  const byPolicy: Record<string, string> = {
    "no-referrer": "",
    "no-referrer-when-downgrade": isDowngrade ? "" : whole,
    "origin": origin,
    "origin-when-cross-origin": isSameOrigin ? whole : origin,
    "same-origin": isSameOrigin ? whole : "",
    "strict-origin": strictOrigin,
    "unsafe-url": whole,
  };
  return byPolicy[referrerPolicy] ?? (isSameOrigin ? whole : strictOrigin);
}
