// The globals that only a page has.

import { Storage, valuesOf, type WatchedValues } from "../api/web_storage/mod.ts";
import type { Site } from "../site/mod.ts";
import { callSync, type GlobalPatch, type Realm, sites } from "../web/mod.ts";
import { defineGlobalHandlers, makeGlobalEventTarget } from "./global_events.ts";
import { createLocation } from "./location.ts";
import type { Pickers } from "./pickers.ts";
import { fireStorageEvents, storageEventClass } from "./storage_events.ts";
import { fireError, fireRejection, reportOf, type WorkerFamily } from "./workers/mod.ts";

/** A DOM's frames have a Storage of the DOM's own, which is given the page's items. */
function shareWithFrames(patch: GlobalPatch, realm: Realm, site: Site): void {
  for (const name of ["localStorage", "sessionStorage"] as const) {
    const values = valuesOf(site[name]) as WatchedValues;
    const { inner } = values;
    const tellFrames = realm.dom?.shareWithFrames?.(name, {
      get: (key) => callSync(() => inner.get(key)),
      keys: () => callSync(() => inner.keys()),
      set: (key, value) => callSync(() => inner.set(key, value)),
      clear: () => callSync(() => inner.clear()),
    });
    if (!tellFrames) continue;
    values.onChange = (change) => {
      // By the time of the task, the window may have closed, and has no location.
      const { url } = realm;
      realm.tasks.run(() => tellFrames({ ...change, url }));
    };
    patch.onUndo(() => values.onChange = undefined);
  }
}

/** The page hears what no one has caught, and can cancel it. Otherwise it ends the process or fails the test, as ever. */
export function routeErrors(patch: GlobalPatch, { adapter, global, url }: Realm, workers: WorkerFamily): void {
  patch.onUndo(adapter.watchUncaught({
    onError: (error) => !fireError(global, reportOf(error, url!), error),
    onRejection: (reason, promise) => !fireRejection(global, reason, promise),
  }));
  const log = workers.onError;
  workers.onError = (report) => {
    if (fireError(global, report, null)) log(report);
  };
}

/** Installs what only a page has. */
export function installPageGlobals(
  patch: GlobalPatch,
  site: Site,
  url: string,
  pickers: Pickers,
): void {
  const { realm } = sites.of(site);
  const { global } = realm;
  if (!global.location) patch.define(global, { location: createLocation(url, site.origin) });
  if (!("addEventListener" in global)) makeGlobalEventTarget(patch);
  defineGlobalHandlers(
    patch,
    ["storage", "error", "unhandledrejection", "online", "offline"].filter((type) => !(`on${type}` in global)),
  );
  patch.define(global, { ...pickers.globals, Storage, StorageEvent: storageEventClass() });
  patch.defineGetters(global, { localStorage: () => site.localStorage, sessionStorage: () => site.sessionStorage });
  patch.fill({ window: global });
  patch.onUndo(fireStorageEvents(site));
  shareWithFrames(patch, realm, site);
}
