// Web Locks: https://w3c.github.io/web-locks/

import { Fault, native, quote, step } from "../../base/mod.ts";
import { Claim, countHolders, keyText, type QueuePolicy, type Shelf } from "../../buckets/mod.ts";
import {
  callAsync,
  defineInterface,
  Internals,
  type Realm,
  runAsync,
  tagOf,
  toDictionary,
  toEnum,
  webError,
} from "../../web/mod.ts";

/** How to ask for a lock. */
export interface LockRequestOptions {
  /** Any number can share a lock, and one can have it exclusively. Default: "exclusive". */
  mode?: "exclusive" | "shared";
  /** Gives the callback null rather than wait. */
  ifAvailable?: boolean;
  /** Takes the lock from its holders, whose requests reject with an AbortError. */
  steal?: boolean;
  /** Gives up waiting. */
  signal?: AbortSignal;
}

/** A lock that is held or waited for. */
export interface LockDescription {
  /** The name that it was asked for under. */
  name: string;
  /** The mode that it was asked for in. */
  mode: "exclusive" | "shared";
  /** The same for all the requests of one site object. */
  clientId: string;
}

const locks = new Internals<Pick<LockDescription, "name" | "mode">>("a Lock");
const managers = new Internals<{ realm: Realm; shelf: () => Shelf }>("a LockManager");

/** A lock that has been granted. */
export class Lock {
  readonly #held = locks.claim();

  private constructor() {}

  /** The name that it was asked for under. */
  get name(): string {
    return this.#held.name;
  }

  /** The mode that it was asked for in. */
  get mode(): "exclusive" | "shared" {
    return this.#held.mode;
  }
}

const scopeOf = ({ key }: Shelf): string => `${keyText(key)} locks`;

/** A release that found the store busy is stored later. By the time that `request()` settles, others must see it. */
async function waitUntilReleased(shelf: Shelf): Promise<void> {
  try {
    await runAsync(shelf, step(() => shelf.volume.background.retryCleanUps()));
  } catch (error) {
    // The callback's work has been done, and its result counts.
    if (!(error instanceof Fault)) throw error;
  }
}

function notSupported(message: string): DOMException {
  return new DOMException(message, "NotSupportedError");
}

function toOptions(name: string, given: LockRequestOptions | undefined) {
  const { ifAvailable, mode, signal, steal } = toDictionary(given, "The options");
  const options = { mode: toEnum(mode, ["exclusive", "shared"], "mode"), signal };
  if (signal !== undefined && tagOf(signal) !== "AbortSignal") throw new TypeError("signal must be an AbortSignal");
  if (name.startsWith("-")) throw notSupported(`Names that begin with "-" are reserved`);
  if (steal && ifAvailable) throw notSupported("steal and ifAvailable cannot be used together");
  if (steal && options.mode === "shared") throw notSupported("Only an exclusive lock can be stolen");
  if (signal && (steal || ifAvailable)) throw notSupported("signal cannot be used with steal or ifAvailable");
  const policy: QueuePolicy = steal ? "steal" : ifAvailable ? "ifAvailable" : "wait";
  return { ...options, policy };
}

/** `navigator.locks`: locks on names, shared by all the workers and processes that use one origin of one store. */
export class LockManager {
  readonly #realm: Realm;
  readonly #shelf: () => Shelf;
  #clientId: string | undefined;

  private constructor() {
    const { realm, shelf } = managers.claim();
    this.#realm = realm;
    this.#shelf = shelf;
  }

  /**
   * Calls `callback` once the lock is granted, and holds it until the callback's promise settles.
   *
   * @throws {DOMException} AbortError if the lock is stolen or the signal aborts; NotSupportedError for options that
   * exclude each other.
   * @see https://w3c.github.io/web-locks/#dom-lockmanager-request
   */
  request<T>(name: string, callback: (lock: Lock) => T): Promise<Awaited<T>>;
  /** The same, with options. */
  request<T>(name: string, options: LockRequestOptions, callback: (lock: Lock | null) => T): Promise<Awaited<T>>;
  request(givenName: string, ...rest: unknown[]): Promise<unknown> {
    const name = `${givenName}`;
    const callback = rest[rest.length > 1 ? 1 : 0];
    if (typeof callback !== "function") throw new TypeError("request() needs a callback");
    const { mode, signal, policy } = toOptions(name, rest.length > 1 ? rest[0] as LockRequestOptions : undefined);
    signal?.throwIfAborted();
    const shelf = this.#shelf();
    const all = shelf.volume.namedLocks;
    this.#clientId ??= native.crypto.randomUUID();
    const note = this.#clientId;
    const { tasks } = this.#realm;
    let hasEnded = false;
    tasks.letTimersPass();
    return new Promise((resolve, reject) => {
      const giveUp = () => {
        all.release(claim);
        reject(signal!.reason);
      };
      const ignoreSignal = () => signal?.removeEventListener("abort", giveUp);
      const fail = (error: unknown) => {
        ignoreSignal();
        reject(error);
      };
      const hold = async (lock: Lock | null) => {
        ignoreSignal();
        try {
          return await callback(lock);
        } finally {
          all.release(claim);
          if (shelf.volume.background.owesCleanUp) await waitUntilReleased(shelf);
        }
      };
      const claim: Claim = new Claim({ scope: scopeOf(shelf), names: [name], exclusive: mode === "exclusive", note }, {
        onGrant: () =>
          tasks.run(() => {
            if (!signal?.aborted && !hasEnded) hold(locks.create(Lock, { name, mode })).then(resolve, reject);
          }),
        onLoss: () => fail(new DOMException(`The lock ${quote(name)} was stolen, or its store closed`, "AbortError")),
        onEnd() {
          hasEnded = true;
          ignoreSignal();
        },
      });
      signal?.addEventListener("abort", giveUp, { once: true });
      runAsync(shelf, step(() => all.enter(claim, policy))).then((hasEntered) => {
        if (!hasEntered) tasks.run(() => hold(null).then(resolve, reject));
      }, (error) => fail(webError(error)));
    });
  }

  /**
   * The origin's locks that are held, and those that are waited for, in any process.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://w3c.github.io/web-locks/#dom-lockmanager-query
   */
  async query(): Promise<{ held: LockDescription[]; pending: LockDescription[] }> {
    const shelf = this.#shelf();
    // The callbacks of locks that are granted come first, and may release them.
    await this.#realm.tasks.next();
    return await callAsync(shelf, () => {
      const all = shelf.volume.namedLocks.queuesIn(scopeOf(shelf)).flatMap(([name, queue]) => {
        const holders = countHolders(queue);
        return queue.map(({ exclusive, note }, place) => {
          const lock: LockDescription = { name, mode: exclusive ? "exclusive" : "shared", clientId: note };
          return { lock, isHeld: place < holders };
        });
      });
      const those = (held: boolean) => all.filter(({ isHeld }) => isHeld === held).map(({ lock }) => lock);
      return { held: those(true), pending: those(false) };
    });
  }
}

defineInterface(Lock, "Lock");
defineInterface(LockManager, "LockManager", { promises: { request: 2, query: 0 } });

/** `shelf` gives the shelf, or throws if the program may no longer use it. */
export function createLockManager(realm: Realm, shelf: () => Shelf): LockManager {
  return managers.create(LockManager, { realm, shelf });
}

/**
 * Ends all of an origin's locks, as one step of a job. This connection's requests end as they do when their page goes:
 * those that wait never settle. Other connections' requests are rejected.
 */
export function endLocks(shelf: Shelf): void {
  shelf.volume.namedLocks.endAll(scopeOf(shelf));
}
