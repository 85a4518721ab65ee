// One realm's part in tabs, shared workers and service workers.

import { native, newChannel, nextTurn, type Port } from "../base/mod.ts";
import { readRegistrations } from "../records/mod.ts";
import type { Site } from "../site/mod.ts";
import { callSync, type Context, type GlobalPatch, sites } from "../web/mod.ts";
import { withoutBaseUrl } from "./fetch/base_url.ts";
import { fetchFile, fileFor } from "./fetch/local_responses.ts";
import {
  abortReason,
  Agent,
  discardBody,
  receiveResponse,
  sendBeaconOf,
  sendRequest,
  type SentRequest,
  type SentResponse,
  type WorkerInfo,
} from "./calls/mod.ts";
import { LocalHost, type RemoteHost } from "./host/mod.ts";
import {
  PageWorkers,
  ServiceWorker,
  ServiceWorkerContainer,
  ServiceWorkerRegistration,
} from "./service_workers/mod.ts";
import { Browser, type OutsideFetch } from "./tabs/mod.ts";
import { sharedWorkerClassOf, type WorkerConfig, type WorkerFamily } from "./workers/mod.ts";

/** Every realm has an agent. The test's own also has the browser, which is made at its first use. */
export class Browsing {
  readonly agent: Agent;
  readonly #site: Site;
  readonly #context: Context;
  readonly #family: WorkerFamily;
  readonly #config: WorkerConfig | undefined;
  /** The `fetch` that was there before the realm's own. */
  readonly #originalFetch: typeof fetch;
  /** The requests that are to outlive the page, while their bodies are being read. */
  readonly #keptAlive = new Set<Promise<unknown>>();
  #browser: Browser | undefined;
  #pageWorkers: PageWorkers | undefined;
  #hasLookedInStore = false;

  constructor(site: Site, family: WorkerFamily, config: WorkerConfig | undefined) {
    const context = sites.of(site);
    this.#site = site;
    this.#context = context;
    this.#family = family;
    this.#config = config;
    this.#originalFetch = context.realm.classes.fetch;
    this.agent = new Agent(family.serializer, () => this.#connect());
    this.agent.methods.setOnline = (isOnline) => this.agent.inTask(() => this.#fire(isOnline ? "online" : "offline"));
  }

  #fire(type: string): void {
    const { global, classes } = this.#context.realm;
    global.dispatchEvent(new classes.Event(type));
  }

  readonly #outsideFetch: OutsideFetch = (href, init) => {
    const { realm } = this.#context;
    const url = new native.URL(href);
    const file = fileFor(realm, this.#family.host, this.#site.origin, url, init.method);
    if (file) return fetchFile(realm, url, init.method, file);
    const fetch = this.#originalFetch;
    return withoutBaseUrl(() => fetch(href, init));
  };

  #connect(): Port {
    const { host } = this.#family;
    if (host instanceof LocalHost) {
      host.router = this.#browser = new Browser(this.#site, this.#family, this.#outsideFetch);
      return this.#browser.connectOwnPage();
    }
    if (this.#config?.browserPort) return this.#config.browserPort as Port;
    const [here, there] = newChannel();
    (host as RemoteHost).link.tell("joinWorker", there, this.#config?.ownerId);
    return here;
  }

  /** @throws {DOMException} InvalidStateError in a tab or a worker. */
  get browser(): Browser {
    if (this.#config) throw new DOMException("Only the test's own thread can do this", "InvalidStateError");
    this.agent.open();
    return this.#browser!;
  }

  /** Whether a fetch has to ask the browser. An earlier process may have left a service worker in a named store. */
  get routesFetches(): boolean {
    const { shelf } = this.#context;
    if (!this.#hasLookedInStore && !this.#config && !shelf.volume.options.disposable && !shelf.volume.closed) {
      this.#hasLookedInStore = true;
      if (callSync(() => readRegistrations(shelf, () => false)).editions.size > 0) this.agent.open();
    }
    return this.#family.host.controls.routesFetches;
  }

  /** Asks the service worker and the server. If neither answers, it gives the request back, with its body. */
  async fetch(
    input: Request | string,
    init: RequestInit | undefined,
  ): Promise<{ response: Response } | { request: SentRequest }> {
    const { realm } = this.#context;
    const given = typeof input === "string" ? undefined : input;
    const reading = sendRequest(realm, new realm.classes.Request(input, init), init, given);
    if (init?.keepalive ?? given?.keepalive) this.#keptAlive.add(reading);
    const request = await reading.finally(() => this.#keptAlive.delete(reading));
    const signal = init?.signal ?? given?.signal;
    const sent = await this.#askBrowser(request, signal);
    return sent ? { response: receiveResponse(realm, sent, signal) } : { request };
  }

  #askBrowser(request: SentRequest, signal: AbortSignal | null | undefined): Promise<SentResponse | undefined> {
    return new Promise((resolve, reject) => {
      const abort = () => reject(abortReason(signal!));
      if (signal?.aborted) return abort();
      signal?.addEventListener("abort", abort, { once: true });
      const onAnswer = (response: SentResponse | undefined) => {
        // A service worker counts as busy until its body has been read or refused.
        if (response && signal?.aborted) discardBody(response);
        else resolve(response);
      };
      this.agent.browser.call("fetch", request)
        .then(onAnswer, reject)
        .finally(() => signal?.removeEventListener("abort", abort));
    });
  }

  /** Resolves once the browser has been sent the requests that are to outlive the page. */
  async sendKeptAlive(): Promise<void> {
    if (this.#keptAlive.size === 0) return;
    await Promise.allSettled(this.#keptAlive);
    await nextTurn();
  }

  /** Makes the test's own page a client like any other. Returns its controller. */
  #takePart(): WorkerInfo | null {
    const { ownClient } = this.browser;
    ownClient.isBystander = false;
    return ownClient.controller?.info ?? null;
  }

  /** Gives a page `navigator.serviceWorker` and `SharedWorker`, and a tab `navigator.sendBeacon`. */
  installPageGlobals(patch: GlobalPatch): void {
    const role = this.#config?.role;
    const workers = new PageWorkers(this.agent, () => role?.kind === "tab" ? role.controller : this.#takePart());
    // Its object has to be there before any news of it.
    if (role) void workers.controller;
    this.#pageWorkers = workers;
    patch.navigator({ serviceWorker: workers.target }, "prototype");
    if (role?.kind === "tab") patch.navigator({ sendBeacon: sendBeaconOf(this.#context.realm) });
    patch.define(globalThis, {
      ServiceWorker,
      ServiceWorkerContainer,
      ServiceWorkerRegistration,
      SharedWorker: sharedWorkerClassOf(this.#family, this.agent),
    });
    this.#context.serviceWorkersIn = (bucket) => workers.inBucket(bucket);
    patch.onUndo(() => this.#context.serviceWorkersIn = undefined);
  }

  /** In the test's own realm, forgets the tabs, the workers and the server, and goes online. Their threads are the family's. */
  end(): void {
    const { host } = this.#family;
    if (!(host instanceof LocalHost)) return;
    this.agent.close();
    this.#browser?.end();
    host.router = this.#browser = undefined;
    this.#pageWorkers?.forgetAll();
    this.#hasLookedInStore = false;
  }
}
