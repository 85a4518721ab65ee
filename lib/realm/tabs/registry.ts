// An origin's registrations, and the jobs that change them: https://w3c.github.io/ServiceWorker/#algorithms

import { quote } from "../../base/mod.ts";
import { BUCKET_PREFIX, checkBucketName } from "../../buckets/mod.ts";
import { deleteRegistration, readRegistrations } from "../../records/mod.ts";
import { callSync } from "../../web/mod.ts";
import type { RegisterRequest, RegistrationInfo } from "../calls/mod.ts";
import type { Host } from "../host/mod.ts";
import type { Network } from "./network.ts";
import { type BrowserServices, Registration } from "./registration.ts";
import { Version } from "./version.ts";
import { changedScripts, fetchMainScript, fileOfScript } from "./worker_scripts.ts";

type Script = Pick<RegisterRequest, "scriptUrl" | "type">;

/** The store has the last word: a registration whose record has gone, as by eviction, ends when that is noticed. */
export class Registry {
  readonly #browser: BrowserServices;
  readonly #network: Network;
  readonly #host: Host;
  readonly #byScope = new Map<string, Registration>();
  /** Also those that are unregistered, for as long as they have workers. */
  readonly #all = new Set<Registration>();
  /** Versions whose scripts are being tried, and that have no place in a registration yet. */
  readonly #candidates = new Set<Version>();
  /** For each scope, the end of its last job. */
  readonly #jobs = new Map<string, Promise<void>>();

  constructor(browser: BrowserServices, network: Network, host: Host) {
    this.#browser = browser;
    this.#network = network;
    this.#host = host;
  }

  get versions(): Version[] {
    return [...this.#candidates, ...[...this.#all].flatMap(({ versions }) => versions)];
  }

  /** Those that were registered at the last look at the store. */
  get known(): Registration[] {
    return [...this.#byScope.values()].filter(({ isUnregistered }) => !isUnregistered);
  }

  byId(id: string): Registration | undefined {
    return [...this.#all].find((registration) => registration.id === id);
  }

  #add(registration: Registration): Registration {
    this.#byScope.set(registration.scope, registration);
    this.#all.add(registration);
    return registration;
  }

  /** Those that are registered, as of now. */
  list(): Registration[] {
    const inUse = new Set([...this.#all].filter((it) => !it.isUnregistered).map(({ edition }) => edition));
    const { editions, wanted } = callSync(() => readRegistrations(this.#browser.shelf, (it) => !inUse.has(it)));
    for (const known of this.#all) {
      if (!known.isUnregistered && known.edition && !editions.has(known.edition)) known.clear();
      if (!known.isUnregistered) continue;
      if (this.#byScope.get(known.scope) === known) this.#byScope.delete(known.scope);
      if (!known.newest) this.#all.delete(known);
    }
    for (const record of wanted) {
      if (!this.#byScope.has(record.scope)) this.#add(Registration.restore(this.#browser, record)).onIdle();
    }
    return [...this.#byScope.values()];
  }

  /** Those that a page can see, which leaves out one whose first script is still being fetched. */
  listWithWorkers(): Registration[] {
    return this.list().filter(({ newest }) => newest);
  }

  /** The one with the longest scope that a URL begins with. */
  match(url: string, among: Registration[] = this.list()): Registration | undefined {
    return among.filter(({ scope }) => url.startsWith(scope)).sort((a, b) => b.scope.length - a.scope.length)[0];
  }

  /** Runs a job after the scope's earlier ones. It can `resolve` before it has ended. */
  #inTurn<T>(scope: string, job: (resolve: (result: T) => void) => Promise<void> | void): Promise<T> {
    return new Promise((resolve, reject) => {
      const earlier = this.#jobs.get(scope) ?? Promise.resolve();
      const ended: Promise<void> = earlier
        .then(() => job(resolve))
        .catch(reject)
        .then(() => {
          if (this.#jobs.get(scope) === ended) this.#jobs.delete(scope);
        });
      this.#jobs.set(scope, ended);
    });
  }

  /** The bucket that a request names, which is made if need be. */
  #bucketFor({ bucket, mayMove, scope }: RegisterRequest, known: Registration | undefined): string | undefined {
    if (bucket === undefined) return undefined;
    callSync(() => checkBucketName(bucket));
    if (known && !mayMove && known.bucket !== BUCKET_PREFIX + bucket) {
      throw new DOMException(`The scope ${quote(scope)} is registered in another bucket`, "InvalidStateError");
    }
    return callSync(() => this.#browser.shelf.openBucket(bucket)).name;
  }

  register(request: RegisterRequest): Promise<RegistrationInfo> {
    const { scope, scriptUrl, type, updateViaCache } = request;
    return this.#inTurn(scope, async (resolve) => {
      const known = this.list().find((registration) => registration.scope === scope);
      const bucket = this.#bucketFor(request, known);
      const registration = known ?? this.#add(new Registration(this.#browser, scope, bucket));
      const begin = () => {
        this.#change(registration, { bucket: bucket ?? registration.bucket, updateViaCache });
        resolve(registration.info);
      };
      if (known?.newest?.scriptUrl === scriptUrl && known.newest.type === type) return begin();
      await this.#update(registration, request, begin);
    });
  }

  #change(registration: Registration, wanted: Pick<Registration, "bucket" | "updateViaCache">): void {
    const { bucket, updateViaCache } = registration;
    if (bucket === wanted.bucket && updateViaCache === wanted.updateViaCache) return;
    try {
      Object.assign(registration, wanted).save();
    } catch (error) {
      Object.assign(registration, { bucket, updateViaCache });
      throw error;
    }
    registration.announce();
  }

  update(id: string): Promise<RegistrationInfo> {
    const registration = this.byId(id);
    return this.#inTurn(registration?.scope ?? "", async (resolve) => {
      if (!registration?.newest || !this.list().includes(registration)) {
        throw new DOMException("The registration has no service worker to update", "InvalidStateError");
      }
      await this.#update(registration, registration.newest, () => resolve(registration.info));
    });
  }

  /** Installs a new version, unless the scripts are as they were. A failure leaves the registration as it was. */
  async #update(registration: Registration, { scriptUrl, type }: Script, resolve: () => void): Promise<void> {
    const { newest } = registration;
    try {
      const main = await fetchMainScript(this.#network, registration.scope, scriptUrl);
      const isSameScript = newest?.scriptUrl === scriptUrl && newest.type === type;
      const scripts = isSameScript
        ? await changedScripts(this.#network, this.#host, newest, main)
        : [[scriptUrl, main] as [string, string]];
      if (!scripts) return resolve();
      const file = fileOfScript(this.#network, scriptUrl, main);
      const version = new Version(registration, { scriptUrl, type, scripts, file }, "parsed");
      await this.#tryOut(registration, version);
      await registration.install(version, resolve);
    } finally {
      if (!registration.newest) registration.clear();
    }
  }

  async #tryOut(registration: Registration, version: Version): Promise<void> {
    const assertRegistered = () => {
      if (registration.isUnregistered) throw new DOMException("The registration has gone", "AbortError");
    };
    assertRegistered();
    this.#candidates.add(version);
    try {
      await version.send(async () => {}).catch((cause) => {
        throw new TypeError(`The script ${quote(version.scriptUrl)} has failed: ${cause.stack ?? cause}`);
      });
      assertRegistered();
    } catch (error) {
      version.stop();
      throw error;
    } finally {
      this.#candidates.delete(version);
    }
  }

  /** Its pages stay controlled until they close. */
  unregister(id: string): Promise<boolean> {
    const registration = this.byId(id);
    return this.#inTurn(registration?.scope ?? "", (resolve) => {
      if (!registration || !this.list().includes(registration)) return resolve(false);
      callSync(() => deleteRegistration(this.#browser.shelf, registration.scope));
      registration.isUnregistered = true;
      resolve(true);
      registration.onIdle();
    });
  }

  /** Tells each that a page has gone. */
  noteClientGone(): void {
    for (const registration of this.#all) registration.onIdle();
  }

  /** Forgets all, and leaves the store as it is. Their threads have to be stopped by other means. */
  end(): void {
    for (const version of this.versions) version.state = "redundant";
    for (const registration of this.#all) registration.clear();
  }
}
