// A registration, and the life of its workers: https://w3c.github.io/ServiceWorker/#service-worker-registration-lifetime

import { native, nextTurn } from "../../base/mod.ts";
import { BUCKET_PREFIX, DEFAULT_BUCKET, type Shelf } from "../../buckets/mod.ts";
import { type RegistrationSettings, saveRegistration, type StoredRegistration } from "../../records/mod.ts";
import { callSync } from "../../web/mod.ts";
import type { News, RegistrationInfo, WorkerState } from "../calls/mod.ts";
import type { Client } from "./client.ts";
import { type Run, Version, type VersionOwner } from "./version.ts";

type Slot = "installing" | "waiting" | "active";

/** What a registration needs of the browser. */
export interface BrowserServices {
  readonly shelf: Shelf;
  readonly clients: ReadonlySet<Client>;
  /** Tells every page and service worker. */
  announce(news: News): void;
  /** Tells the pages in its scope that it has an active worker. */
  announceReady(registration: Registration): void;
  startWorker(registration: Registration, version: Version): Run;
  warn(message: string): void;
}

/** One scope's service workers. */
export class Registration implements VersionOwner {
  readonly id: string = native.crypto.randomUUID();
  readonly scope: string;
  /** As the store calls it. */
  bucket: string;
  updateViaCache = "imports";
  settings: RegistrationSettings = {
    preload: { enabled: false, headerValue: "true" },
    sync: [],
    periodicSync: [],
    push: null,
  };
  installing: Version | undefined;
  waiting: Version | undefined;
  active: Version | undefined;
  isUnregistered = false;
  /** That of its record; undefined until it has one. */
  edition: string | undefined;
  /** Resolves once the active worker has been activated, which a page's load waits for. */
  activation: Promise<void> = Promise.resolve();
  readonly #browser: BrowserServices;

  constructor(browser: BrowserServices, scope: string, bucket: string = DEFAULT_BUCKET) {
    this.#browser = browser;
    this.scope = scope;
    this.bucket = bucket;
  }

  static restore(browser: BrowserServices, stored: StoredRegistration & { bucket: string }): Registration {
    const registration = new Registration(browser, stored.scope, stored.bucket);
    registration.edition = stored.edition;
    registration.updateViaCache = stored.updateViaCache;
    registration.settings = stored.settings;
    registration.waiting = stored.waiting && new Version(registration, stored.waiting, "installed");
    registration.active = stored.active && new Version(registration, stored.active, "activated");
    return registration;
  }

  get newest(): Version | undefined {
    return this.installing ?? this.waiting ?? this.active;
  }

  get versions(): Version[] {
    return [this.installing, this.waiting, this.active].filter((version) => version !== undefined);
  }

  get info(): RegistrationInfo {
    const { id, scope, updateViaCache } = this;
    const bucket = this.bucket === DEFAULT_BUCKET ? null : this.bucket.slice(BUCKET_PREFIX.length);
    const [installing, waiting, active] = [this.installing, this.waiting, this.active].map((it) => it?.info ?? null);
    return { id, scope, bucket, updateViaCache, installing, waiting, active };
  }

  get #users(): Client[] {
    return [...this.#browser.clients].filter(({ controller }) => controller?.owner === this);
  }

  start(version: Version): Run {
    return this.#browser.startWorker(this, version);
  }

  /** @throws {DOMException} QuotaExceededError if it does not fit. */
  save(waiting: Version | undefined = this.waiting): void {
    const { shelf } = this.#browser;
    if (this.isUnregistered || !(waiting ?? this.active) || shelf.volume.readOnly) return;
    const { scope, updateViaCache, settings } = this;
    const edition = native.crypto.randomUUID();
    const stored = { scope, edition, updateViaCache, settings, waiting: waiting?.stored, active: this.active?.stored };
    callSync(() => saveRegistration(shelf, shelf.bucket(this.bucket), stored));
    this.edition = edition;
  }

  /** The same where no caller could be told of a failure. */
  saveQuietly(): void {
    try {
      this.save();
    } catch (error) {
      this.#browser.warn(`The registration for ${this.scope} could not be stored: ${error}`);
    }
  }

  announce(): void {
    this.#browser.announce({ of: "registration", registration: this.info });
  }

  #place(slots: Partial<Record<Slot, Version | undefined>>): void {
    Object.assign(this, slots);
    this.announce();
  }

  #setState(version: Version | undefined, state: WorkerState): void {
    if (!version || version.state === "redundant") return;
    version.state = state;
    this.#browser.announce({ of: "state", worker: version.info });
    if (state === "redundant") version.stop();
  }

  /** https://w3c.github.io/ServiceWorker/#installation-algorithm */
  async install(version: Version, onBegun: () => void): Promise<void> {
    this.#setState(version, "installing");
    this.#place({ installing: version });
    onBegun();
    // The page has to have its answer, and so the worker, before it hears any more of it.
    await nextTurn();
    this.#browser.announce({ of: "updatefound", id: this.id });
    try {
      await version.send((peer) => peer.call("dispatch", { type: "install" }));
      if (version.state === "redundant") return;
      this.save(version);
    } catch (error) {
      if (version.state === "redundant") return;
      this.#browser.warn(
        `The service worker ${version.scriptUrl} was not installed: ${(error as Error).stack ?? error}`,
      );
      this.#place({ installing: undefined });
      return this.#setState(version, "redundant");
    }
    const replaced = this.waiting;
    this.#place({ installing: undefined, waiting: version });
    this.#setState(replaced, "redundant");
    this.#setState(version, "installed");
    this.onIdle();
  }

  /** Goes on with whatever was waiting for its pages to close, or for its active worker to be idle. */
  onIdle(): void {
    const { waiting, active } = this;
    // This keeps the process alive, since a page may be waiting for the change of controller that comes next.
    if (waiting?.skipsWaiting) active?.whenIdle();
    if (active?.isBusy || active?.state === "activating") return;
    const isUnused = this.#users.every(({ isBystander }) => isBystander);
    if (this.isUnregistered && isUnused) this.clear();
    else if (waiting && (isUnused || waiting.skipsWaiting)) this.activation = this.#activate(waiting);
  }

  /** https://w3c.github.io/ServiceWorker/#activation-algorithm */
  async #activate(version: Version): Promise<void> {
    const replaced = this.active;
    this.#place({ waiting: undefined, active: version });
    this.#setState(replaced, "redundant");
    this.#setState(version, "activating");
    this.#browser.announceReady(this);
    for (const client of this.#users) client.setController(version);
    // A worker is activated whatever becomes of its event.
    await version.send((peer) => peer.call("dispatch", { type: "activate" })).catch(() => {});
    if (version.state === "redundant") return;
    this.saveQuietly();
    this.#setState(version, "activated");
    this.onIdle();
  }

  /** Ends all its workers. The pages that it has controlled go to the network from now on. */
  clear(): void {
    const { versions } = this;
    this.isUnregistered = true;
    if (versions.length === 0) return;
    for (const client of this.#users) {
      client.controller = undefined;
      client.peer?.tell("hear", { of: "controller", worker: null });
    }
    this.#place({ installing: undefined, waiting: undefined, active: undefined });
    for (const version of versions) this.#setState(version, "redundant");
  }
}
