// A realm's objects for the browser's service workers and registrations. There is one for each, which news keeps true.

import { callRuntime } from "../../web/clone/mod.ts";
import { defineInterface, defineNodeTarget, EventNode, type Firing, Internals, PathEvent } from "../../web/mod.ts";
import type { Agent, News, RegistrationInfo, WorkerInfo } from "../calls/mod.ts";
import { Outbox } from "../messages/mod.ts";
import { Jobs } from "./jobs.ts";
import { managersOf } from "./managers.ts";

/** What is behind one of those objects. */
class Mirror<Info> extends EventNode {
  readonly mirrors: Mirrors;
  info: Info;

  constructor(mirrors: Mirrors, info: Info) {
    super();
    this.mirrors = mirrors;
    this.info = info;
  }
}

const workers = new Internals<Mirror<WorkerInfo>>("a ServiceWorker");
const registrations = new Internals<Mirror<RegistrationInfo>>("a ServiceWorkerRegistration");

/** https://w3c.github.io/ServiceWorker/#serviceworker-interface */
export class ServiceWorker {
  readonly #outbox = new Outbox();

  private constructor() {
    workers.attach(this);
  }

  get scriptURL(): string {
    return workers.of(this).info.scriptUrl;
  }

  get state(): string {
    return workers.of(this).info.state;
  }

  postMessage(message: unknown, options?: unknown): void {
    const { info, mirrors: { agent } } = workers.of(this);
    this.#outbox.send(agent.serializer.pack(message, options), (packing) => {
      callRuntime(() => agent.browser.tell("postToWorker", info.id, agent.postOf(packing)));
    });
  }
}

/** https://w3c.github.io/ServiceWorker/#serviceworkerregistration-interface */
export class ServiceWorkerRegistration {
  readonly #mirror: Mirror<RegistrationInfo>;
  readonly #managers: ReturnType<typeof managersOf>;

  private constructor() {
    registrations.attach(this);
    this.#mirror = registrations.of(this);
    this.#managers = managersOf(this.#mirror.mirrors.agent, this.#mirror.info.id);
  }

  get scope(): string {
    return this.#mirror.info.scope;
  }

  /** The name of its bucket; null for the default one. */
  get bucket(): string | null {
    return this.#mirror.info.bucket;
  }

  get updateViaCache(): string {
    return this.#mirror.info.updateViaCache;
  }

  get installing(): ServiceWorker | null {
    return this.#mirror.mirrors.worker(this.#mirror.info.installing);
  }

  get waiting(): ServiceWorker | null {
    return this.#mirror.mirrors.worker(this.#mirror.info.waiting);
  }

  get active(): ServiceWorker | null {
    return this.#mirror.mirrors.worker(this.#mirror.info.active);
  }

  get navigationPreload(): object {
    return this.#managers.navigationPreload;
  }

  get sync(): object {
    return this.#managers.sync;
  }

  get periodicSync(): object {
    return this.#managers.periodicSync;
  }

  get pushManager(): object {
    return this.#managers.pushManager;
  }

  update(): Promise<ServiceWorkerRegistration> {
    const { info, mirrors: { agent, jobs } } = this.#mirror;
    const start = () => agent.answer(agent.browser.call("update", info.id), () => this);
    return jobs.schedule(info.scope, ["update", info.id], start);
  }

  unregister(): Promise<boolean> {
    const { info, mirrors: { agent, jobs } } = this.#mirror;
    const start = () => agent.answer(agent.browser.call("unregister", info.id), (wasRegistered) => wasRegistered);
    return jobs.schedule(info.scope, ["unregister", info.id], start);
  }
}

defineInterface(ServiceWorker, "ServiceWorker", { methods: { postMessage: 1 } });
defineNodeTarget(ServiceWorker, (worker) => workers.of(worker), ["statechange", "error"]);
defineInterface(ServiceWorkerRegistration, "ServiceWorkerRegistration");
defineNodeTarget(ServiceWorkerRegistration, (registration) => registrations.of(registration), ["updatefound"]);

/** All of one realm's. */
export class Mirrors {
  readonly agent: Agent;
  readonly jobs: Jobs = new Jobs();
  readonly #workers = new Map<string, Mirror<WorkerInfo>>();
  readonly #registrations = new Map<string, Mirror<RegistrationInfo>>();

  constructor(agent: Agent) {
    this.agent = agent;
  }

  worker(info: WorkerInfo | null): ServiceWorker | null {
    if (!info) return null;
    if (!this.#workers.has(info.id)) {
      const mirror = new Mirror(this, info);
      mirror.target = workers.create(ServiceWorker, mirror);
      this.#workers.set(info.id, mirror);
    }
    return this.#workers.get(info.id)!.target as ServiceWorker;
  }

  registration(info: RegistrationInfo): ServiceWorkerRegistration {
    if (!this.#registrations.has(info.id)) {
      const mirror = new Mirror(this, info);
      mirror.target = registrations.create(ServiceWorkerRegistration, mirror);
      this.#registrations.set(info.id, mirror);
      this.#meetWorkersOf(info);
    }
    return this.#registrations.get(info.id)!.target as ServiceWorkerRegistration;
  }

  /** A worker's object has to be there before its state changes, even if the program has yet to look at it. */
  #meetWorkersOf({ installing, waiting, active }: RegistrationInfo): void {
    for (const info of [installing, waiting, active]) this.worker(info);
  }

  /** Applies news to the objects that there are, as one task. */
  *apply(news: News): Firing {
    if (news.of === "registration") {
      const mirror = this.#registrations.get(news.registration.id);
      if (!mirror) return;
      mirror.info = news.registration;
      this.#meetWorkersOf(news.registration);
    } else if (news.of === "updatefound") {
      yield* this.#registrations.get(news.id)?.dispatch(new PathEvent("updatefound")) ?? [];
    } else if (news.of === "state") {
      const mirror = this.#workers.get(news.worker.id);
      if (!mirror || mirror.info.state === news.worker.state) return;
      mirror.info = news.worker;
      yield* mirror.dispatch(new PathEvent("statechange"));
    }
  }

  forgetAll(): void {
    this.jobs.forgetAll();
    this.#workers.clear();
    this.#registrations.clear();
  }
}
