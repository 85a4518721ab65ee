// `navigator.serviceWorker`: https://w3c.github.io/ServiceWorker/#serviceworkercontainer-interface

import { native, quote } from "../../base/mod.ts";
import {
  defineInterface,
  defineNodeTarget,
  EventNode,
  type Firing,
  Internals,
  PathEvent,
  toDictionary,
  toEnum,
} from "../../web/mod.ts";
import type { Agent, News, RegisterRequest, RegistrationInfo, WorkerInfo } from "../calls/mod.ts";
import { isOwnUrl } from "../host/mod.ts";
import { Mirrors, type ServiceWorker, type ServiceWorkerRegistration } from "./mirrors.ts";

type Registration = ServiceWorkerRegistration;

/** One page's service workers. */
export class PageWorkers extends EventNode {
  readonly #agent: Agent;
  readonly #mirrors: Mirrors;
  /** Called at each use. It gives the controller that the page has been loaded with. */
  readonly #takePart: () => WorkerInfo | null;
  /** Undefined until it is asked for, or changes. */
  #controller: ServiceWorker | null | undefined;
  #ready: Promise<Registration> | undefined;
  #resolveReady: ((registration: Registration) => void) | undefined;

  constructor(agent: Agent, takePart: () => WorkerInfo | null) {
    super();
    this.#agent = agent;
    this.#mirrors = new Mirrors(agent);
    this.#takePart = takePart;
    this.target = containers.create(ServiceWorkerContainer, this);
    const { serializer } = agent;
    agent.methods.hear = (news) => serializer.realm.tasks.add(this.#hear(news));
    agent.methods.receiveFromWorker = (source, { mail }) => {
      serializer.deliver(this, mail, () => true, serializer.shelf.key.origin, this.#mirrors.worker(source));
    };
  }

  *#hear(news: News): Firing {
    if (news.of === "controller") {
      this.#controller = this.#mirrors.worker(news.worker);
      yield* this.dispatch(new PathEvent("controllerchange"));
    }
    yield* this.#mirrors.apply(news);
    if (news.of === "ready") this.#resolveReady?.(this.#mirrors.registration(news.registration));
  }

  get controller(): ServiceWorker | null {
    const first = this.#takePart();
    if (this.#controller === undefined) this.#controller = this.#mirrors.worker(first);
    return this.#controller;
  }

  get ready(): Promise<Registration> {
    if (this.#ready) return this.#ready;
    return this.#ready = new Promise((resolve) => {
      this.#resolveReady = resolve;
      this.find("").then((registration) => registration?.active && resolve(registration), () => {});
    });
  }

  /** @throws {DOMException} SecurityError for another origin's URL. */
  #ownUrl(url: URL): string {
    const { realm, shelf: { key: { origin } } } = this.#agent.serializer;
    if (!isOwnUrl(realm, origin, url)) {
      throw new DOMException(`${quote(url.href)} is not of the origin ${origin}`, "SecurityError");
    }
    return origin + url.pathname + url.search;
  }

  /** A script's or a scope's URL, without its fragment. */
  #checkedUrl(reference: unknown, base: string | undefined): string {
    const text = `${reference}`;
    if (!native.URL.canParse(text, base)) throw new TypeError(`${quote(text)} is not a URL`);
    const url = new native.URL(text, base);
    if (!/^https?:$/.test(url.protocol)) {
      throw new TypeError(`A service worker needs an HTTP or HTTPS URL, not ${quote(url.href)}`);
    }
    if (/%2f|%5c/i.test(url.pathname)) throw new TypeError(`${quote(url.href)} has an escaped slash in its path`);
    return this.#ownUrl(url);
  }

  async register(
    reference: unknown,
    options: unknown,
    fixed?: Pick<RegisterRequest, "bucket" | "mayMove">,
  ): Promise<Registration> {
    const agent = this.#agent;
    this.#takePart();
    const pageUrl = agent.serializer.realm.url;
    const given = toDictionary(options as Record<string, unknown>, "The options");
    const scriptUrl = this.#checkedUrl(reference, pageUrl);
    const request: RegisterRequest = {
      scriptUrl,
      scope: given.scope === undefined ? this.#checkedUrl("./", scriptUrl) : this.#checkedUrl(given.scope, pageUrl),
      type: toEnum(given.type, ["classic", "module"], "type"),
      updateViaCache: toEnum(given.updateViaCache, ["imports", "all", "none"], "updateViaCache"),
      bucket: given.bucket === undefined ? undefined : `${given.bucket}`,
      mayMove: true,
      ...fixed,
    };
    const start = () =>
      agent.answer(agent.browser.call("register", request), (info) => this.#mirrors.registration(info));
    return await this.#mirrors.jobs.schedule(request.scope, ["register", request], start);
  }

  async list(isWanted: (info: RegistrationInfo) => boolean): Promise<Registration[]> {
    this.#takePart();
    const mirror = (all: RegistrationInfo[]) =>
      [...all].filter(isWanted).map((info) => this.#mirrors.registration(info));
    return await this.#agent.answer(this.#agent.browser.call("registrations"), mirror);
  }

  /** The one with the longest scope that a page's URL begins with. */
  async find(reference: unknown): Promise<Registration | undefined> {
    const url = this.#ownUrl(new native.URL(`${reference}`, this.#agent.serializer.realm.url));
    this.#takePart();
    const found = this.#agent.browser.call("match", url);
    return await this.#agent.answer(found, (info) => info && this.#mirrors.registration(info));
  }

  /** `bucket.serviceWorker`: shorthand for the `bucket` option, which takes no scope from another bucket. */
  inBucket(bucket: string): object {
    return {
      register: (url: unknown, options?: unknown) => this.register(url, options, { bucket, mayMove: false }),
      getRegistrations: () => this.list((info) => info.bucket === bucket),
      getRegistration: async (url: unknown = "") => {
        const registration = await this.find(url);
        return registration?.bucket === bucket ? registration : undefined;
      },
    };
  }

  /** For `reset()`: the page is as if it had just been loaded, with no service worker. */
  forgetAll(): void {
    this.#mirrors.forgetAll();
    this.#controller = undefined;
    this.#ready = undefined;
    this.#resolveReady = undefined;
  }
}

const containers = new Internals<PageWorkers>("a ServiceWorkerContainer");

/** What a page sees of those. */
export class ServiceWorkerContainer {
  private constructor() {
    containers.attach(this);
  }

  get controller(): ServiceWorker | null {
    return containers.of(this).controller;
  }

  get ready(): Promise<Registration> {
    return containers.of(this).ready;
  }

  register(scriptUrl: string | URL, options?: object): Promise<Registration> {
    return containers.of(this).register(scriptUrl, options);
  }

  getRegistration(clientUrl: string | URL = ""): Promise<Registration | undefined> {
    return containers.of(this).find(clientUrl);
  }

  getRegistrations(options?: { bucket?: string }): Promise<Registration[]> {
    return containers.of(this).list(({ bucket }) => options?.bucket === undefined || options.bucket === bucket);
  }

  /** A page here has no document to wait for, so its messages have started already. */
  startMessages(): void {}
}

defineInterface(ServiceWorkerContainer, "ServiceWorkerContainer");
defineNodeTarget(ServiceWorkerContainer, (container) => containers.of(container), [
  "controllerchange",
  "message",
  "messageerror",
]);
