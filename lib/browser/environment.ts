// Chooses this thread's store and site, and installs them. It does so once, on import.

import { runtime } from "../base/mod.ts";
import { installed, openConfigured, openStore, type Site, type Store, variable } from "../site/mod.ts";
import { sites } from "../web/mod.ts";
import { installCommonGlobals, installPageGlobals } from "./globals.ts";
import { inheritedAddress, ownBrief, passToWorkers, type SiteAddress } from "./inheritance.ts";
import { originOfLocation } from "./location.ts";
import { Pickers } from "./pickers.ts";
import { openPrivateStore } from "./private_store.ts";
import { SharedControls } from "./shared_controls.ts";
import type { WorkerFamily } from "./worker.ts";

function openOwnStore(inherited: SiteAddress | undefined): Store {
  if (inherited) return openConfigured(inherited.path, { disposable: inherited.disposable });
  const named = variable("ORIGINFS_STORE");
  if (named) return openStore(named);
  const mayWrite = runtime.may({ name: "read" }) && runtime.may({ name: "write" });
  return mayWrite ? openPrivateStore((path) => openConfigured(path, { disposable: true })) : openStore(":memory:");
}

const brief = ownBrief();
const inherited = inheritedAddress();
const origin = inherited?.origin ?? variable("ORIGINFS_ORIGIN") ?? originOfLocation() ?? "http://localhost";

export const ownStore: Store = openOwnStore(inherited);
export const ownSite: Site = ownStore.origin(origin);
export const sharedControls: SharedControls = new SharedControls(brief?.controls);
export const pickers: Pickers = new Pickers();

const { shelf } = sites.of(ownSite);
const { path, options } = shelf.volume;

export const family: WorkerFamily = {
  shelf,
  address: path === undefined ? undefined : { path, origin, disposable: !!options.disposable },
  controls: sharedControls.buffer,
  running: new Set(),
  onError: ({ stack }) => console.error(`Uncaught in a worker: ${stack}`),
};

shelf.volume.rehearsal = sharedControls;
installed.ambient = { store: ownStore, site: ownSite };
if (family.address) passToWorkers(family.address);
installCommonGlobals(ownSite, family);
if (!brief) installPageGlobals(ownSite, pickers);
