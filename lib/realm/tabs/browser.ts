// What a browser's own process has for one site: its clients, their workers, and the way to the network.

import { native, newChannel, type Port, type WebPort } from "../../base/mod.ts";
import type { Shelf } from "../../buckets/mod.ts";
import type { KeptAnswer, ScriptUse } from "../../loader/mod.ts";
import type { Site } from "../../site/mod.ts";
import { type Realm, sites } from "../../web/mod.ts";
import {
  type AgentCalls,
  type BrowserCalls,
  type ClientInfo,
  type ConnectRequest,
  type News,
  Peer,
  requestFor,
  type SentResponse,
} from "../calls/mod.ts";
import type { Host, Router } from "../host/mod.ts";
import type { Signal, WorkerConfig, WorkerFamily } from "../workers/mod.ts";
import { changeSetting, trySyncs } from "./background_events.ts";
import { Client } from "./client.ts";
import { ClientFetches } from "./client_fetches.ts";
import { Network, type OutsideFetch } from "./network.ts";
import type { BrowserServices, Registration } from "./registration.ts";
import { Registry } from "./registry.ts";
import { SharedWorkers } from "./shared_workers.ts";
import type { Run, Version } from "./version.ts";
import { digestOfModule, fetchImport } from "./worker_scripts.ts";

/** What a thread is to run, and as whom. */
type Launch = Pick<WorkerConfig, "script" | "type" | "name" | "role">;

const endedByReset = () => new DOMException("reset() has ended the tabs and their workers", "AbortError");

/** It lasts until `reset()`. */
export class Browser implements BrowserServices, Router {
  readonly shelf: Shelf;
  readonly realm: Realm;
  readonly clients: Set<Client> = new Set();
  readonly network: Network;
  readonly registry: Registry;
  readonly family: WorkerFamily;
  /** The page of the test itself. */
  readonly ownClient: Client;
  readonly #host: Host;
  readonly #fetches: ClientFetches;
  readonly #sharedWorkers = new SharedWorkers((request, onEnd) => this.#startSharedWorker(request, onEnd));
  readonly #peers = new Set<Peer<AgentCalls>>();
  #hasEnded = false;

  constructor(site: Site, family: WorkerFamily, outsideFetch: OutsideFetch) {
    const { realm, shelf } = sites.of(site);
    this.shelf = shelf;
    this.realm = realm;
    this.family = family;
    this.#host = family.host;
    this.network = new Network(realm, family.host, shelf.key.origin, outsideFetch);
    this.registry = new Registry(this, this.network, family.host);
    this.#fetches = new ClientFetches(site, this.network, this.registry);
    this.ownClient = new Client("window", () => realm.url!);
    this.ownClient.controller = this.registry.match(realm.url!)?.active;
    this.ownClient.isBystander = true;
    this.clients.add(this.ownClient);
    this.#host.controls.routesFetches = true;
  }

  /** The page's end of the line for the test's own page. */
  connectOwnPage(): Port {
    const [here, there] = newChannel();
    this.#peers.add(this.ownClient.connect(here, this.#callsOf(this.ownClient)));
    return there;
  }

  /** A dedicated worker fetches as the page or the shared worker that it belongs to. */
  joinWorker(port: WebPort, ownerId: string | undefined): void {
    const peer = new Peer<AgentCalls>(port as Port, this.#callsOf(this.#clientOf(ownerId)));
    this.#peers.add(peer);
    port.addEventListener("close", () => this.#peers.delete(peer));
  }

  #clientOf(id: string | undefined): Client | undefined {
    return id === undefined ? this.ownClient : [...this.clients].find((client) => client.id === id);
  }

  #versionOf(id: string | undefined): Version | undefined {
    return this.registry.versions.find((version) => version.id === id);
  }

  async findScript(url: string, ownerId: string | undefined, use: ScriptUse = {}): Promise<string | undefined> {
    const version = this.#versionOf(ownerId);
    if (!version) {
      const fetcher = this.#fetches.fetcherOf(this.#clientOf(ownerId));
      return await this.network.servedScript(url, fetcher, use.destination).catch((error) => {
        // The project's own files are the test's code too, so they load also offline.
        if (!this.network.scriptFile(url)) throw error;
        return undefined;
      });
    }
    if (version.scripts.has(url)) return version.scripts.get(url);
    // An installed worker has only the scripts that it was installed with, and the project's modules.
    if (!version.takesScripts) return undefined;
    const text = await fetchImport(this.network, url, use.isForImportScripts ?? false);
    if (text !== undefined) version.scripts.set(url, text);
    return text;
  }

  async keepAnswer(ownerId: string | undefined, answer: KeptAnswer, sourceUrl: string | undefined): Promise<void> {
    const version = this.#versionOf(ownerId);
    if (!version?.takesScripts) return;
    version.answers.set(...answer);
    if (sourceUrl === undefined || version.digests.has(sourceUrl)) return;
    const digest = await digestOfModule(this.#host, sourceUrl);
    if (digest !== undefined) version.digests.set(sourceUrl, digest);
  }

  announce(news: News): void {
    const pages = [...this.clients].filter(({ type }) => type === "window");
    for (const { peer } of [...pages, ...this.registry.versions]) peer?.tell("hear", news);
  }

  announceReady(registration: Registration): void {
    const { known } = this.registry;
    for (const { type, url, peer } of this.clients) {
      if (type !== "window" || this.registry.match(url(), known) !== registration) continue;
      peer?.tell("hear", { of: "ready", registration: registration.info });
    }
  }

  warn(message: string): void {
    if (!this.#hasEnded) this.family.onLine({ kind: "console", stream: "stderr", text: `${message}\n` });
  }

  async remove(client: Client): Promise<void> {
    this.clients.delete(client);
    const released = this.#sharedWorkers.release(client);
    if (!this.#hasEnded) this.registry.noteClientGone();
    await released;
  }

  /** Starts a thread for a tab or for a worker that has no one owner. It keeps no process alive. */
  launch(launch: Launch, actor: Client | Version, hear: (signal: Signal) => void = () => {}): Run {
    if (this.#hasEnded) throw endedByReset();
    const [here, browserPort] = newChannel();
    const isClient = actor instanceof Client;
    const peer = isClient
      ? actor.connect(here, this.#callsOf(actor))
      : new Peer<AgentCalls>(here, this.#callsOf(undefined, actor));
    const thread = this.family.start({ ...launch, browserPort, ownerId: actor.id }, (signal) => {
      if (signal.kind === "unloadable") peer.close(new TypeError(signal.reason));
      if (signal.kind === "error") this.family.onError(signal.report);
      if (signal.kind === "console" && launch.role?.kind !== "tab") this.family.onLine(signal);
      hear(signal);
    });
    thread.unref();
    this.#peers.add(peer);
    const ended = thread.ended.then(() => {
      peer.close(new TypeError("Its thread has ended"));
      this.#peers.delete(peer);
    });
    const stop = (reason: Error) => {
      peer.close(reason);
      thread.stop();
      return ended;
    };
    return { peer, thread, loaded: peer.call("whenLoaded"), stop };
  }

  startWorker(registration: Registration, version: Version): Run {
    const { scriptUrl, type, file } = version;
    const script = {
      location: scriptUrl,
      // A script that is a file of the project is run as that file, so that its imports are found and transformed.
      url: file ?? scriptUrl,
      source: new native.TextEncoder().encode(version.scripts.get(scriptUrl)),
      kept: [...version.answers],
    };
    const role = { kind: "service", worker: version.info, registration: registration.info } as const;
    return this.launch({ script, type, name: "", role }, version);
  }

  #startSharedWorker({ url, name, type }: ConnectRequest, onEnd: () => void): Run {
    const client = new Client("sharedworker", () => url);
    const script = this.family.findScript(new native.URL(url));
    if (script.served) client.controller = this.registry.match(url)?.active;
    const run = this.launch({ script, type, name, role: { kind: "shared" } }, client, ({ kind }) => {
      if (kind === "closed") onEnd();
    });
    // Only now, since a client whose thread could not be started would never answer.
    this.clients.add(client);
    run.thread.ended.then(() => {
      onEnd();
      this.remove(client);
    });
    return run;
  }

  /** Fetches a page for a new client. As in a browser, that also has its service worker looked at for an update. */
  async navigate(client: Client, url: string, isReload: boolean): Promise<SentResponse | undefined> {
    const cache = isReload ? "no-cache" : "default";
    const traits = { mode: "navigate", destination: "document", credentials: "include", cache };
    const request = requestFor(url, traits, [["accept", "text/html,*/*;q=0.8"]]);
    this.clients.add(client);
    try {
      const response = await this.#fetches.load(request, client);
      if (client.controller) this.registry.update(client.controller.owner.id).catch(() => {});
      return response;
    } catch (error) {
      await this.remove(client);
      throw error;
    }
  }

  /** Resolves once every page has had its event, and the syncs that were waiting have been tried. */
  async setOffline(isOffline: boolean): Promise<void> {
    if (this.#host.controls.isOffline === isOffline) return;
    this.#host.controls.isOffline = isOffline;
    await Promise.all([...this.clients].map(({ peer }) => peer?.tell("setOnline", !isOffline)));
    if (!isOffline && !this.#hasEnded) await Promise.all(this.registry.list().map((it) => trySyncs(it)));
  }

  #registrationOf(id: string): Registration {
    const registration = this.registry.byId(id);
    if (!registration) throw new DOMException("The registration has gone", "InvalidStateError");
    return registration;
  }

  /** https://w3c.github.io/ServiceWorker/#clients-claim */
  #claim(version: Version): void {
    const registration = this.registry.byId(version.owner.id);
    if (registration?.active !== version) {
      throw new DOMException("Only the active worker can claim clients", "InvalidStateError");
    }
    const registered = this.registry.list();
    for (const client of this.clients) {
      if (client.controller !== version && this.registry.match(client.url(), registered) === registration) {
        client.setController(version);
      }
    }
    this.registry.noteClientGone();
  }

  /** https://w3c.github.io/ServiceWorker/#clients-matchall */
  #clientsSeenBy(version: Version, includeUncontrolled: boolean): ClientInfo[] {
    return [...this.clients]
      .filter(({ peer, isBystander }) => peer && !isBystander)
      .filter(({ controller }) => includeUncontrolled || controller === version)
      .map(({ info }) => info);
  }

  /** https://w3c.github.io/ServiceWorker/#client-navigate */
  async #navigateClient(version: Version, id: string, url: string): Promise<ClientInfo> {
    const client = this.#clientOf(id);
    if (client?.controller !== version || !client.navigate) {
      throw new TypeError("A service worker can navigate only a tab that it controls");
    }
    return (await client.navigate(url)).info;
  }

  /** A tab that has been closed meanwhile has no page to miss. */
  #warnOfNavigation(error: Error): void {
    if (error.name !== "InvalidStateError") this.warn(`A tab could not load its next page: ${error}`);
  }

  /** What a page, a shared worker or a service worker can ask. */
  #callsOf(client: Client | undefined, version?: Version): BrowserCalls {
    const { registry } = this;
    return {
      fetch: (request) => this.#fetches.fetch(request, client, client === this.ownClient),
      navigate: (url) => void client?.navigate?.(url).catch((error) => this.#warnOfNavigation(error)),
      moveWithinPage: (url) => void (client!.url = () => url),
      connectSharedWorker: (request) => this.#sharedWorkers.connect(client!, request),
      register: (request) => registry.register(request),
      update: (id) => registry.update(id),
      unregister: (id) => registry.unregister(id),
      registrations: () => registry.listWithWorkers().map(({ info }) => info),
      match: (url) => registry.match(url, registry.listWithWorkers())?.info,
      settings: (id, change) => {
        const registration = this.#registrationOf(id);
        if (change) changeSetting(registration, change);
        if (change?.of === "sync" && !this.#host.controls.isOffline) trySyncs(registration, [change.tag]);
        return registration.settings;
      },
      postToWorker: (id, post) => {
        this.#versionOf(id)?.send((peer) => peer.call("receive", (client ?? version!).info, post)).catch(() => {});
      },
      skipWaiting: () => {
        version!.skipsWaiting = true;
        version!.owner.onIdle();
      },
      claim: () => this.#claim(version!),
      clients: (includeUncontrolled) => this.#clientsSeenBy(version!, includeUncontrolled),
      navigateClient: (id, url) => this.#navigateClient(version!, id, url),
      postToClient: (id, post) => void this.#clientOf(id)?.peer?.tell("receiveFromWorker", version!.info, post),
    };
  }

  /** Cuts every line. The threads are the family's to stop. */
  end(): void {
    this.#hasEnded = true;
    const reason = endedByReset();
    for (const peer of this.#peers) peer.close(reason);
    this.registry.end();
    this.#host.controls.routesFetches = false;
    this.#host.controls.isOffline = false;
  }
}
