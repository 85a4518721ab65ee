// A tab's `navigator.sendBeacon`: https://w3c.github.io/beacon/#sendbeacon-method

import { native, quote } from "../../base/mod.ts";
import { isBlob, type Realm, requireArguments, tagOf } from "../../web/mod.ts";

/** The most that may be on its way at one time. */
const QUOTA_BYTES = 64 * 1024;
/** The types that a form can send, and that so need no CORS. */
const SAFE_TYPE = /^(application\/x-www-form-urlencoded|multipart\/form-data|text\/plain)?(;|$)/;

/** Of a form, only the names and the values are counted. */
function sizeOf(data: unknown): number {
  if (data === null) return 0;
  if (isBlob(data)) return data.size;
  if (ArrayBuffer.isView(data) || tagOf(data) === "ArrayBuffer") return (data as ArrayBuffer).byteLength;
  if (tagOf(data) === "FormData") return [...data as FormData].flat().reduce((sum, part) => sum + sizeOf(part), 0);
  return new native.TextEncoder().encode(`${data}`).length;
}

/** It uses the `fetch` that the realm has now, so a later mock of that does not see beacons. */
export function sendBeaconOf(realm: Realm): (url: string | URL, data?: RequestInit["body"]) => boolean {
  const { fetch } = realm.classes;
  let bytesOnTheWay = 0;
  return function sendBeacon(url, body = null) {
    requireArguments("sendBeacon", arguments.length, 1);
    const target = native.URL.canParse(`${url}`, realm.url) ? realm.resolveUrl(url).href : "";
    if (!/^https?:/.test(target)) throw new TypeError(`A beacon needs an HTTP or HTTPS URL, not ${quote(`${url}`)}`);
    if (tagOf(body) === "ReadableStream") throw new TypeError("A beacon's data cannot be a stream");
    const size = sizeOf(body);
    if (bytesOnTheWay + size > QUOTA_BYTES) return false;
    bytesOnTheWay += size;
    const mode = isBlob(body) && !SAFE_TYPE.test(body.type) ? "cors" : "no-cors";
    fetch(target, { method: "POST", body, mode, credentials: "include", keepalive: true })
      .finally(() => bytesOnTheWay -= size)
      .then((response) => response.body?.cancel())
      // No one hears of a beacon's failure.
      .catch(() => {});
    return true;
  };
}
