// Chooses the store and the site of a thread that has imported `browser`, or that is a worker, and installs them.

import { runtime, threads } from "../base/mod.ts";
import { openStore, type Site, type Store, variable } from "../site/mod.ts";
import { type Consent, ownRealm, sites, stores } from "../web/mod.ts";
import { LocalHost, type Project, RemoteHost } from "./host/mod.ts";
import { type InstalledRealm, installedRealm, installRealm } from "./install.ts";
import { originOfLocation } from "./location.ts";
import { openPrivateStore } from "./private_store.ts";
import { addressOf, openAddress, ownConfig, type SiteAddress, type WorkerConfig } from "./workers/mod.ts";

const KEY = "originfs";
/** On the process: ends the test file that came before this one. */
const END_LAST_FILE = Symbol.for("originfs.endLastFile");

/** What a thread of `node:worker_threads` gets from the one that started it. */
interface Inheritance {
  readonly address: SiteAddress | undefined;
  /** The two variables as that thread saw them. A thread that is given others means those. */
  readonly namedStore: string | undefined;
  readonly namedOrigin: string | undefined;
}

function installThread(config: WorkerConfig): InstalledRealm {
  const { address, host: hostAddress, script, role } = config;
  const host = new RemoteHost(hostAddress);
  const { link, ownFunctions } = host;
  const consent: Consent = {
    allowPersistent: (...args) => link.askSync("allowPersistent", ...args),
    allowStorageAccess: (...args) => link.askSync("allowStorageAccess", ...args),
  };
  const now = () => link.askSync("now");
  const { site } = openAddress(address, ownFunctions.now ? now : undefined, ownFunctions.consent ? consent : undefined);
  return installRealm({ kind: role?.kind === "tab" ? "page" : "worker", url: script.location, site, host, config });
}

/** The site, and the function that ends its store. */
function openPageSite(): { site: Site; release(): void } {
  const namedStore = variable("ORIGINFS_STORE");
  const namedOrigin = variable("ORIGINFS_ORIGIN");
  const { isMainThread, getEnvironmentData, setEnvironmentData } = threads();
  const inheritance = isMainThread ? undefined : getEnvironmentData(KEY) as Inheritance | undefined;
  const parent = inheritance?.address && { ...inheritance, address: inheritance.address };
  const sharesStore = parent && (namedStore === undefined || namedStore === parent.namedStore);
  const sharesOrigin = sharesStore && (namedOrigin === undefined || namedOrigin === parent.namedOrigin);

  let release = () => stores.of(store).volume.close();
  let store: Store;
  let site: Site | undefined;
  if (sharesStore) {
    ({ store, site } = openAddress(parent.address));
  } else if (namedStore || !runtime.may({ name: "read" }) || !runtime.may({ name: "write" })) {
    store = openStore(namedStore ?? ":memory:");
  } else {
    ({ store, release } = openPrivateStore());
  }
  const origin = namedOrigin ?? parent?.address.key.origin ?? originOfLocation() ?? "http://localhost";
  if (!site || !sharesOrigin) site = store.origin(origin);

  const context = sites.of(site);
  const forChildren: Inheritance = {
    // The runtime reads this as it starts a thread, and only then does a private store need a file.
    get address() {
      return addressOf(context);
    },
    namedStore,
    namedOrigin,
  };
  setEnvironmentData(KEY, forChildren);
  const end = () => {
    // The next test file in this thread must not take this one for its parent.
    setEnvironmentData(KEY, inheritance!);
    release();
  };
  return { site, release: end };
}

/** Ends the page of the latest test file of this process, if it has not ended. */
export function endTestFile(): void {
  const { process } = runtime.mainGlobal;
  Reflect.get(process, END_LAST_FILE)?.();
  Reflect.deleteProperty(process, END_LAST_FILE);
}

/** Jest, and Vitest's vm pools, run one test file after another in a process, each in a sandbox. */
function isOneOfManyTestFiles(): boolean {
  if (!ownRealm.isSandbox) return false;
  const { env } = runtime.process();
  return Boolean(env.JEST_WORKER_ID ?? env.VITEST_WORKER_ID);
}

/**
 * Nothing tells a test file that it has ended, but for jsdom's window closing. So the next one does, or their threads and
 * descriptors would add up. It does that first, since their sandboxes share such objects as the runtime's `navigator`.
 */
function installPage(): InstalledRealm {
  const isTestFile = isOneOfManyTestFiles();
  if (isTestFile) endTestFile();
  const { site, release } = openPageSite();
  const page = installRealm({ kind: "page", url: `${site.origin}/`, site, host: new LocalHost(sites.of(site)) });
  const end = () => {
    if (installedRealm(ownRealm) !== page) return;
    page.abandon();
    release();
  };
  if (isTestFile) {
    Reflect.set(runtime.mainGlobal.process, END_LAST_FILE, end);
    ownRealm.dom?.beforeClose?.(end);
  }
  return page;
}

/** This thread's realm, which is installed now unless it has been. */
export function ambientRealm(): InstalledRealm {
  const config = ownConfig();
  return installedRealm(ownRealm) ?? (config ? installThread(config) : installPage());
}

/** Has a page's workers load their code through a test runner. */
export function setProject({ host }: InstalledRealm, project: Project): void {
  if (host instanceof LocalHost) host.project = project;
}
