// Sets a global object up for a site, and takes it down again.

import { endLocks } from "../api/locks/mod.ts";
import { Fault, NO_WAIT } from "../base/mod.ts";
import { type ResetOptions, resetSite } from "../reset/mod.ts";
import { installed, type Site, type Store } from "../site/mod.ts";
import { GlobalPatch, type Realm, type RealmKind, sites } from "../web/mod.ts";
import { Browsing } from "./browsing.ts";
import type { Agent } from "./calls/mod.ts";
import { type Controls, createControls } from "./controls.ts";
import { installCommonGlobals } from "./globals.ts";
import type { Host } from "./host/mod.ts";
import { MessageSerializer } from "./messages/mod.ts";
import { installPageGlobals, routeErrors } from "./page_globals.ts";
import { Pickers } from "./pickers.ts";
import { type WorkerConfig, WorkerFamily } from "./workers/mod.ts";

/** What a realm is to be. */
export interface RealmPlan {
  readonly kind: RealmKind;
  /** Its address, unless it has a DOM with a location of its own. */
  readonly url: string;
  readonly site: Site;
  readonly host: Host;
  /** Set in a thread of ours. */
  readonly config?: WorkerConfig;
}

const installedRealms = new WeakMap<Realm, InstalledRealm>();

/** A realm with a site's storage, workers and messages on its global object. */
export class InstalledRealm {
  readonly realm: Realm;
  readonly store: Store;
  readonly site: Site;
  readonly host: Host;
  readonly serializer: MessageSerializer;
  readonly workers: WorkerFamily;
  readonly browsing: Browsing;
  readonly agent: Agent;
  readonly controls: Controls;
  /** All that has been changed, and all that is to be done at the end. */
  readonly patch: GlobalPatch = new GlobalPatch();
  /** Lets a test runner see the data once more. */
  beforeReset: (() => void) | undefined;
  readonly #pickers = new Pickers();

  constructor({ kind, url, site, host, config }: RealmPlan) {
    const context = sites.of(site);
    const { realm, shelf } = context;
    this.realm = realm;
    this.store = context.store as Store;
    this.site = site;
    this.host = host;
    this.serializer = new MessageSerializer(context);
    this.workers = new WorkerFamily(context, this.serializer, host);
    this.browsing = new Browsing(site, this.workers, config);
    this.agent = this.browsing.agent;

    realm.kind = kind;
    shelf.volume.testHooks = host.controls;
    installed.ambient = this;
    this.patch.onUndo(() => {
      realm.kind = undefined;
      shelf.volume.testHooks = undefined;
      installed.ambient = undefined;
    });
    installCommonGlobals(this.patch, site, this.workers, this.browsing);
    if (kind === "page") {
      installPageGlobals(this.patch, site, url, this.#pickers);
      this.browsing.installPageGlobals(this.patch);
      // A thread's scope has its own way with errors, since none may end it.
      if (!config) routeErrors(this.patch, realm, this.workers);
    }
    this.controls = createControls(site, host.controls, this.#pickers, this.patch, this.browsing);
  }

  /** Gives the next test a fresh start. */
  async reset(options?: ResetOptions): Promise<void> {
    this.beforeReset?.();
    this.host.controls.failNextWrite(undefined);
    this.#pickers.forget();
    this.browsing.end();
    if (!this.workers.isEmpty) await this.workers.stop();
    await resetSite(this.site, options);
  }

  /** Ends its workers and channels, and restores the global object. The site stays as it is. */
  readonly dispose = (): void => {
    if (installedRealms.get(this.realm) !== this) return;
    installedRealms.delete(this.realm);
    this.browsing.end();
    this.workers.stop();
    this.serializer.close();
    this.patch.undo();
  };

  /** The same when its page has gone, as a test file's does: none of its code may run again. */
  abandon(): void {
    const { shelf } = sites.of(this.site);
    try {
      // A store that the user has named may have other processes' locks, which are not this page's to end.
      if (shelf.volume.options.disposable) shelf.volume.under(NO_WAIT, () => endLocks(shelf));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
    }
    this.workers.stopNow();
    this.dispose();
  }
}

/** The realm's installation, if it has one. */
export function installedRealm(realm: Realm): InstalledRealm | undefined {
  return installedRealms.get(realm);
}

/**
 * Makes the site's realm a page's or a worker's. It does so once: a second call for the same site gives the same object.
 *
 * @throws {DOMException} InvalidStateError if another site is installed.
 */
export function installRealm(plan: RealmPlan): InstalledRealm {
  const { realm } = sites.of(plan.site);
  const current = installedRealms.get(realm) ?? new InstalledRealm(plan);
  if (current.site !== plan.site) {
    const advice = "Call the function that installed it, or run this site's code with startWorker().";
    throw new DOMException(`The globals are those of a site of ${current.site.origin}. ${advice}`, "InvalidStateError");
  }
  installedRealms.set(realm, current);
  return current;
}
