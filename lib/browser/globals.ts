// The globals that `browser` adds to those of `auto`.

import { Cache, CacheStorage } from "../api/caches/mod.ts";
import { DOMStringList, INDEXED_DB_CLASSES } from "../api/indexeddb/mod.ts";
import { Lock, LockManager } from "../api/locks/mod.ts";
import { Storage } from "../api/web_storage/mod.ts";
import { quote, runtime } from "../base/mod.ts";
import { isSecure } from "../buckets/mod.ts";
import type { Site } from "../site/mod.ts";
import { GlobalPatch } from "../web/mod.ts";
import { broadcastChannelClassOf } from "./broadcast_channel.ts";
import { PortableErrorEvent } from "./error_events.ts";
import { defineGlobalHandlers, makeGlobalEventTarget } from "./global_events.ts";
import { createLocation } from "./location.ts";
import { patchMessagePorts } from "./message_ports.ts";
import type { Pickers } from "./pickers.ts";
import { resolveRequestUrls, trackObjectUrls, withLocalResources } from "./resources.ts";
import { fireStorageEvents, storageEventClass } from "./storage_events.ts";
import { workerClassOf, type WorkerFamily } from "./worker.ts";

/** What every browser has, and Jest's jsdom lacks. */
const BASICS = [
  "TextEncoder",
  "TextDecoder",
  "ReadableStream",
  "WritableStream",
  "TransformStream",
  "CompressionStream",
  "DecompressionStream",

  "Response",
  "MessageChannel",
  "MessagePort",
  "CryptoKey",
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

/** Installs what pages and workers both have. */
export function installCommonGlobals(site: Site, family: WorkerFamily): void {
  const patch = new GlobalPatch();
  const { shelf } = family;
  const { mainGlobal } = runtime;
  for (const name of BASICS) if (!(name in globalThis)) patch.define(globalThis, { [name]: mainGlobal[name] });
  patch.fill({ structuredClone: mainGlobal.structuredClone, self: globalThis, ErrorEvent: PortableErrorEvent });
  if (mainGlobal !== globalThis && !crypto.subtle) patch.define(crypto, { subtle: mainGlobal.crypto.subtle });
  site.install();
  patch.define(globalThis, {
    ...INDEXED_DB_CLASSES,
    BroadcastChannel: broadcastChannelClassOf(shelf),
    indexedDB: site.indexedDB,
    caches: site.caches,
    Cache,
    CacheStorage,
    Lock,
    LockManager,
    Worker: workerClassOf(family),
    fetch: withLocalResources(globalThis.fetch),
  });
  patch.fill({
    DOMStringList,
    PermissionStatus,
    origin: site.origin,
    isSecureContext: isSecure(site.origin),
    crossOriginIsolated: true,
  });
  patch.navigator({ locks: site.locks });
  if (!("permissions" in navigator)) patch.navigator({ permissions: permissionsOf(site) });
  trackObjectUrls(site.origin);
  resolveRequestUrls();
  patchMessagePorts(shelf);
}

/** Installs what only a page has. */
export function installPageGlobals(site: Site, pickers: Pickers): void {
  const patch = new GlobalPatch();
  if (!globalThis.location) patch.define(globalThis, { location: createLocation(`${site.origin}/`, site.origin) });
  if (!("addEventListener" in globalThis)) makeGlobalEventTarget();
  if (!("onstorage" in globalThis)) defineGlobalHandlers(["storage"]);
  const { localStorage, sessionStorage } = site;
  patch.define(globalThis, {
    ...pickers.globals,
    localStorage,
    sessionStorage,
    Storage,
    StorageEvent: storageEventClass(),
  });
  patch.fill({ window: globalThis });
  fireStorageEvents(site);
}
