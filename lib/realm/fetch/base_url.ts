// Tells Node's own Request and Response what to resolve a relative URL against.
//
// A mere look at either class makes Node load its whole HTTP client, which takes longer than loading this library.
// They ask the global object for a base URL, so a page without a DOM need not look at them.

import { native } from "../../base/mod.ts";
import type { GlobalPatch, Realm } from "../../web/mod.ts";

const BASE_URL = Symbol.for("undici.globalOrigin.1");

let isHidden = false;

/** Returns false where that is not enough, and the realm needs classes of its own. */
export function provideBaseUrl(patch: GlobalPatch, realm: Realm): boolean {
  if (realm.adapter.name !== "Node" || realm.dom || realm.isSandbox || BASE_URL in realm.global) return false;
  patch.replace(realm.global, BASE_URL, {
    get: () => (realm.url && !isHidden ? new native.URL(realm.url) : undefined),
  });
  return true;
}

/** Node's `fetch` reads the base URL as it starts, and would send it to the server as `Origin` and `Referer`. */
export function withoutBaseUrl<T>(startFetch: () => T): T {
  isHidden = true;
  try {
    return startFetch();
  } finally {
    isHidden = false;
  }
}
