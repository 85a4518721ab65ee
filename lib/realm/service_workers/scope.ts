// The inside of a service worker: https://w3c.github.io/ServiceWorker/#serviceworkerglobalscope-interface

import type { EventNode, Firing, GlobalPatch } from "../../web/mod.ts";
import {
  type Agent,
  type ClientInfo,
  type FetchOrigin,
  type Post,
  receiveRequest,
  type RegistrationInfo,
  sendResponse,
  type SentRequest,
  type SentResponse,
  type WorkerEvent,
  type WorkerInfo,
} from "../calls/mod.ts";
import { clientClasses } from "./clients.ts";
import { eventClasses, Extension, extensions, pushDataOf } from "./events.ts";
import { Mirrors, ServiceWorker, ServiceWorkerRegistration } from "./mirrors.ts";

/** Its `on…` attributes. */
export const SERVICE_WORKER_EVENTS = [
  "install",
  "activate",
  "fetch",
  "message",
  "messageerror",
  "sync",
  "periodicsync",
  "push",
];

/** Turns the browser's calls into events at the global object. */
export class ServiceWorkerScope {
  readonly #agent: Agent;
  readonly #node: EventNode;
  readonly #mirrors: Mirrors;
  readonly #events = eventClasses();
  readonly #clients: ReturnType<typeof clientClasses>;
  /** As in a browser, a listener for fetches counts only if the script has added it while it first ran. */
  #handlesFetches = false;
  readonly #open = new Set<Promise<void>>();

  constructor(agent: Agent, node: EventNode) {
    this.#agent = agent;
    this.#node = node;
    this.#mirrors = new Mirrors(agent);
    this.#clients = clientClasses(agent);
  }

  install(patch: GlobalPatch, worker: WorkerInfo, registration: RegistrationInfo): void {
    const agent = this.#agent;
    const { classes } = this.#clients;
    patch.define(globalThis, {
      ...this.#events,
      ...classes,
      ServiceWorker,
      ServiceWorkerRegistration,
      clients: new classes.Clients(),
      registration: this.#mirrors.registration(registration),
      serviceWorker: this.#mirrors.worker(worker),
      skipWaiting: () => agent.answer(agent.browser.call("skipWaiting"), () => {}),
    });
    agent.methods.hear = (news) => agent.serializer.realm.tasks.add(this.#mirrors.apply(news));
    agent.methods.dispatch = async (event) => await (await this.#fire(this.#eventOf(event))).ended;
    agent.methods.handleFetch = async (request, origin) =>
      this.#handlesFetches ? await this.#handleFetch(request, origin) : undefined;
    const { whenLoaded } = agent.methods;
    agent.methods.whenLoaded = async () => {
      await whenLoaded!();
      this.#handlesFetches = this.#node.hears("fetch");
    };
    agent.methods.receive = (source, post) => this.#receive(source, post);
    agent.methods.whenSettled = async () => void await Promise.all(this.#open);
  }

  #keepOpen(work: Promise<void>): void {
    const open: Promise<void> = work.catch(() => {}).then(() => void this.#open.delete(open));
    this.#open.add(open);
  }

  /** Resolves once the listeners have been called. */
  #fire(event: Event): Promise<Extension> {
    const extension = new Extension();
    extensions.set(event, extension);
    this.#keepOpen(extension.ended);
    const node = this.#node;
    return new Promise((resolve) =>
      this.#agent.serializer.realm.tasks.add(function* (): Firing {
        yield* node.dispatch(event);
        extension.finishDispatch();
        resolve(extension);
      }())
    );
  }

  #eventOf(event: WorkerEvent): Event {
    const { ExtendableEvent, InstallEvent, PeriodicSyncEvent, PushEvent, SyncEvent } = this.#events;
    if (event.type === "sync") return new SyncEvent(event.type, event);
    if (event.type === "periodicsync") return new PeriodicSyncEvent(event.type, event);
    if (event.type === "push") return new PushEvent(event.type, { data: event.data && pushDataOf(event.data) });
    return event.type === "install" ? new InstallEvent(event.type) : new ExtendableEvent(event.type);
  }

  async #receive(sender: ClientInfo | WorkerInfo, { mail }: Post): Promise<void> {
    const { serializer } = this.#agent;
    const opened = serializer.unpack(mail);
    const source = "state" in sender ? this.#mirrors.worker(sender) : this.#clients.clientOf(sender);
    const init = {
      data: opened ? opened.value : null,
      origin: serializer.shelf.key.origin,
      source,
      ports: serializer.portsOf(mail),
    };
    await this.#fire(new this.#events.ExtendableMessageEvent(opened ? "message" : "messageerror", init));
  }

  /** The worker counts as busy until the body has gone, so that a new version does not cut it off. */
  #send(response: Response): SentResponse {
    let markSent!: () => void;
    const sending = new Promise<void>((resolve) => markSent = resolve);
    const sent = sendResponse(response, "What respondWith() was given", markSent);
    this.#keepOpen(sending);
    return sent;
  }

  #preload(sent: SentRequest, header: string | undefined): Promise<Response | undefined> {
    if (header === undefined) return Promise.resolve(undefined);
    const headers: [string, string][] = [...sent.headers, ["service-worker-navigation-preload", header]];
    const response = fetch(receiveRequest(this.#agent.serializer.realm, { ...sent, headers }));
    // The worker need not look at it.
    response.catch(() => {});
    return response;
  }

  async #handleFetch(sent: SentRequest, { preloadHeader, ...ids }: FetchOrigin): Promise<SentResponse | undefined> {
    const { FetchEvent } = this.#events;
    let settle!: (outcome: Promise<void>) => void;
    const handled = new Promise<void>((resolve) => settle = resolve);
    handled.catch(() => {});
    // Only the realm's own Request copies a navigation's mode, and on Node 24 the referrer.
    this.#agent.needFetchClasses();
    const request = receiveRequest(this.#agent.serializer.realm, sent, "immutable");
    const preloadResponse = this.#preload(sent, preloadHeader);
    const event = new FetchEvent("fetch", { ...ids, request, preloadResponse, handled, cancelable: true });
    const outcome = this.#fire(event).then(async () => {
      const response = FetchEvent.responseOf(event);
      if (response) return this.#send(await response);
      if (event.defaultPrevented) throw new TypeError("The service worker has cancelled the event");
    });
    settle(outcome.then(() => {}));
    return await outcome;
  }
}
