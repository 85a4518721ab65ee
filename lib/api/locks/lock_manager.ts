// Web Locks: https://w3c.github.io/web-locks/

import { quote, runtime } from "../../base/mod.ts";
import { Claim, countHolders, keyText, type Manner, NamedLocks, type Shelf } from "../../buckets/mod.ts";
import { callAsync, defineInterface, inTask, Internals, tagOf, toDictionary, toEnum } from "../../web/mod.ts";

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
const managers = new Internals<() => Shelf>("a LockManager");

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
  const manner: Manner = steal ? "steal" : ifAvailable ? "ifAvailable" : "wait";
  return { ...options, manner };
}

/** `navigator.locks`: locks on names, shared by all the workers and processes that use one origin of one store. */
export class LockManager {
  readonly #shelf: () => Shelf = managers.claim();
  #clientId: string | undefined;

  private constructor() {}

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
    const { mode, signal, manner } = toOptions(name, rest.length > 1 ? rest[0] as LockRequestOptions : undefined);
    signal?.throwIfAborted();
    const shelf = this.#shelf();
    const all = NamedLocks.of(shelf.volume);
    this.#clientId ??= runtime.mainGlobal.crypto.randomUUID();
    const note = this.#clientId;
    return new Promise((resolve, reject) => {
      const giveUp = () => {
        all.release(claim);
        reject(signal!.reason);
      };
      const hold = async (lock: Lock | null) => {
        signal?.removeEventListener("abort", giveUp);
        try {
          return await callback(lock);
        } finally {
          all.release(claim);
        }
      };
      const claim: Claim = new Claim({ scope: scopeOf(shelf), names: [name], exclusive: mode === "exclusive", note }, {
        onGrant: () =>
          inTask(() => {
            if (!signal?.aborted) hold(locks.create(Lock, { name, mode })).then(resolve, reject);
          }),
        onLoss: () => reject(new DOMException(`The lock ${quote(name)} was stolen, or its store closed`, "AbortError")),
      });
      signal?.addEventListener("abort", giveUp, { once: true });
      callAsync(shelf, () => all.enter(claim, manner)).then((hasEntered) => {
        if (!hasEntered) inTask(() => hold(null).then(resolve, reject));
      }, reject);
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
    await new Promise<void>((resolve) => inTask(resolve));
    return await callAsync(shelf, () => {
      const all = NamedLocks.of(shelf.volume).queuesIn(scopeOf(shelf)).flatMap(([name, queue]) => {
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
export function createLockManager(shelf: () => Shelf): LockManager {
  return managers.create(LockManager, shelf);
}

/** Takes all of an origin's locks from their holders, and rejects the requests that wait. It is one step of a job. */
export function endLocks(shelf: Shelf): void {
  NamedLocks.of(shelf.volume).endAll(scopeOf(shelf));
}
