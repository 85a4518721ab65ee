// The globals that pages and workers both have, beside those of `auto`.

import { Cache, CacheStorage } from "../api/caches/mod.ts";
import { DOMStringList, INDEXED_DB_CLASSES } from "../api/indexeddb/mod.ts";
import { Lock, LockManager } from "../api/locks/mod.ts";
import { native, quote } from "../base/mod.ts";
import { isSecure } from "../buckets/mod.ts";
import { type Site, structuredClone } from "../site/mod.ts";
import { type GlobalPatch, quotaErrorClass, type Realm, sites } from "../web/mod.ts";
import { provideBaseUrl } from "./fetch/base_url.ts";
import type { Browsing } from "./browsing.ts";
import { installFetchClasses } from "./fetch/fetch_classes.ts";
import type { Host } from "./host/mod.ts";
import { trackObjectUrls, withLocalResources } from "./fetch/local_fetch.ts";
import { broadcastChannelClassOf } from "./messages/mod.ts";
import { PortableErrorEvent, workerClassOf, type WorkerFamily } from "./workers/mod.ts";

/** What every browser has, and Jest's jsdom or an old Jest's Node environment lacks. */
const BASICS = [
  "AbortController",
  "AbortSignal",
  "CompressionStream",
  "CryptoKey",
  "DecompressionStream",
  "Headers",
  "MessageEvent",
  "ReadableStream",
  "TextDecoder",
  "TextEncoder",
  "TransformStream",
  "WritableStream",
  "atob",
  "btoa",
  "crypto",
  "performance",
] as const;

class PermissionStatus extends EventTarget {
  readonly name = "persistent-storage";
  readonly state: string;

  constructor(state: string) {
    super();
    this.state = state;
  }
}

/** `navigator.permissions`, as far as storage goes. */
function permissionsOf(site: Site): object {
  return {
    async query({ name }: { name: string }) {
      if (name !== "persistent-storage") throw new TypeError(`originfs knows no permission called ${quote(`${name}`)}`);
      return new PermissionStatus(await site.storage.persisted() ? "granted" : "prompt");
    },
  };
}

function fillBasics(patch: GlobalPatch, { global, isSandbox }: Realm): void {
  patch.fillFromRuntime(BASICS);
  if (isSandbox && !global.crypto.subtle) patch.define(global.crypto, { subtle: native.crypto.subtle });
  patch.fill({ self: global, ErrorEvent: PortableErrorEvent, QuotaExceededError: quotaErrorClass() });
}

/**
 * Makes a test's `error instanceof Error` true of a DOMException. In a sandbox, and with jsdom under Vitest, that class
 * descends from the Error of another context. It may be shared with that context, so it is left as it is.
 */
function makeExceptionsErrors(patch: GlobalPatch, { classes: { DOMException } }: Realm): void {
  if (DOMException.prototype instanceof Error) return;
  const isInstance = Function.prototype[Symbol.hasInstance];
  patch.replace(Error, Symbol.hasInstance, {
    value(this: unknown, value: unknown) {
      return isInstance.call(this, value) || (this === Error && isInstance.call(DOMException, value));
    },
  });
}

function installNavigator(patch: GlobalPatch, site: Site, { controls }: Host): void {
  const { storage, storageBuckets, webkitTemporaryStorage, webkitPersistentStorage, locks } = site;
  patch.navigator({ storage, storageBuckets, webkitTemporaryStorage, webkitPersistentStorage, locks }, "prototype");
  if (!("permissions" in navigator)) patch.navigator({ permissions: permissionsOf(site) }, "prototype");
  // As with the others, a test may assign its own.
  let assigned: { value: unknown } | undefined;
  patch.navigator({ onLine: true }, "prototype");
  patch.replace(Object.hasOwn(navigator, "onLine") ? navigator : Object.getPrototypeOf(navigator), "onLine", {
    get: () => assigned ? assigned.value : !controls.isOffline,
    set: (value) => assigned = { value },
  });
}

/** Installs what pages and workers both have. */
export function installCommonGlobals(patch: GlobalPatch, site: Site, workers: WorkerFamily, browsing: Browsing): void {
  const { realm } = sites.of(site);
  const { global } = realm;
  const { serializer, host } = workers;
  patch.onUndo(site.install());
  fillBasics(patch, realm);
  makeExceptionsErrors(patch, realm);
  patch.onUndo(realm.adapter.watchTimers(global));
  patch.define(global, {
    ...INDEXED_DB_CLASSES,
    BroadcastChannel: broadcastChannelClassOf(serializer),
    Cache,
    CacheStorage,
    Lock,
    LockManager,
    MessageChannel: serializer.ports.MessageChannel,
    MessagePort: serializer.ports.MessagePort,
    Worker: workerClassOf(workers, (reference) => realm.resolveUrl(reference)),
    fetch: withLocalResources(realm, host, site.origin, global.fetch, browsing),
    structuredClone,
  });
  patch.defineGetters(global, { indexedDB: () => site.indexedDB, caches: () => site.caches });
  patch.fill({
    DOMStringList,
    PermissionStatus,
    origin: site.origin,
    isSecureContext: isSecure(site.origin),
    crossOriginIsolated: true,
  });
  installNavigator(patch, site, host);
  let hasClasses = false;
  const needClasses = () => {
    if (!hasClasses) installFetchClasses(patch, realm, host);
    hasClasses = true;
  };
  if (!provideBaseUrl(patch, realm)) needClasses();
  browsing.agent.needFetchClasses = needClasses;
  // Only our own Request keeps the Blob of an object URL.
  trackObjectUrls(patch, realm, host, site.origin, needClasses);
}
