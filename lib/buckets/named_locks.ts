// Locks on names, granted in the order in which they were asked for: for Web Locks, and for IndexedDB.
//
// A claim is granted when no earlier one excludes it. This connection's own claims queue in memory, where a release
// wakes the next at once. Other connections' claims are in the store, which a waiting claim polls.

import { Fault, isFault, runtime, withPatience } from "../base/mod.ts";
import type { ClaimRow } from "../store/mod.ts";
import {
  enterClaim,
  isLost,
  type Manner,
  type QueueEntry,
  standingOf,
  storedExclusiveNames,
  storedNames,
  storedQueue,
  type Wish,
} from "./claim_ledger.ts";
import type { Volume } from "./volume.ts";

/** A waiting claim looks again after 1 ms, and then ever more seldom, up to this. */
const SLOWEST_POLL_MS = 16;
/** How often the holders of locks look for news. */
const WATCH_MS = 25;
/** Names cost no quota, so their total length in one scope of one connection is bounded instead. */
const MAX_NAME_CHARACTERS = 2 * 1024 * 1024;
const CLAIM_CHARACTERS = 16;

/** What the owner of a claim is told. None of these may throw. */
export interface ClaimListener {
  onGrant(): void;
  /** The claim was stolen, another connection has ended it, or its store has closed. */
  onLoss?(): void;
  /** This connection has ended it, with all of its scope. */
  onEnd?(): void;
  /** Its queue, or anything else in the store, may have changed. */
  onNews?(): void;
  /** The owner has many claims and one `watchStore` for them all, so this one is told only of this connection's doings. */
  readonly watchesStoreItself?: boolean;
}

/** A request for a lock on some names, and then that lock. */
export class Claim {
  state: "new" | "waiting" | "held" | "ended" = "new";
  id = 0;
  /** Its rows in the store, for as long as it has any. */
  rows: readonly ClaimRow[] = [];
  stopWatching: (() => void) | undefined;
  readonly wish: Wish;
  readonly listener: ClaimListener;
  note: string;

  constructor(wish: Wish, listener: ClaimListener) {
    this.wish = wish;
    this.listener = listener;
    this.note = wish.note;
  }
}

/** The claims of one scope. A Set keeps its order, and loses any member in constant time. */
interface Scope {
  readonly queues: Map<string, Set<Claim>>;
  characters: number;
}

const byVolume = new WeakMap<Volume, NamedLocks>();

function charactersOf({ names }: Wish): number {
  return names.reduce((sum, name) => sum + name.length, CLAIM_CHARACTERS);
}

/** Whether a claim ahead of `claim` in a queue excludes it. One that is not in the queue counts as its last. */
function isExcluded(queue: Set<Claim> | undefined, claim: Claim): boolean {
  for (const other of queue ?? []) {
    if (other === claim) return false;
    if (other.wish.exclusive || claim.wish.exclusive) return true;
  }
  return false;
}

/** The named locks of one connection. */
export class NamedLocks {
  readonly #volume: Volume;
  /** No other connection sees a store in memory, and a read-only connection cannot show itself. */
  readonly #isShared: boolean;
  readonly #scopes = new Map<string, Scope>();
  /** The claims that wait for another connection. */
  readonly #blocked = new Set<Claim>();
  /** Those who want to hear that another connection has committed. */
  readonly #watchers = new Set<() => void>();
  #lastId = 0;
  #pollMs = 0;
  #isPollDue = false;
  #cancelWatch: (() => void) | undefined;
  #hasNews = false;

  private constructor(volume: Volume) {
    this.#volume = volume;
    this.#isShared = volume.path !== undefined && !volume.readOnly;
    volume.onClose.add(() => this.#claimsIn([...this.#scopes.keys()]).forEach((claim) => this.#lose(claim)));
    volume.onOthersCommit(() => this.#hasNews = true);
  }

  static of(volume: Volume): NamedLocks {
    if (!byVolume.has(volume)) byVolume.set(volume, new NamedLocks(volume));
    return byVolume.get(volume)!;
  }

  #claimsIn(scopes: string[]): Set<Claim> {
    const queues = scopes.flatMap((scope) => [...this.#scopes.get(scope)?.queues.values() ?? []]);
    return new Set(queues.flatMap((queue) => [...queue]));
  }

  #queue(scope: string, name: string): Set<Claim> | undefined {
    return this.#scopes.get(scope)?.queues.get(name);
  }

  #waitsHere(claim: Claim): boolean {
    return claim.wish.names.some((name) => isExcluded(this.#queue(claim.wish.scope, name), claim));
  }

  /**
   * Queues a claim, as one step of a job. Returns false if it would have to wait, and will not.
   *
   * @throws {Fault} If its scope has too many claims.
   */
  enter(claim: Claim, manner: Manner = "wait"): boolean {
    const { wish } = claim;
    this.#volume.assertOpen();
    if (claim.state !== "new") return true;
    if (manner === "ifAvailable" && this.#waitsHere(claim)) return false;
    const scope = this.#scopes.get(wish.scope) ?? { queues: new Map<string, Set<Claim>>(), characters: 0 };
    if (scope.characters + charactersOf(wish) > MAX_NAME_CHARACTERS) {
      throw new Fault("too-many-open", `The locks held and asked for have over ${MAX_NAME_CHARACTERS} characters`);
    }
    const entered = this.#isShared
      ? this.#volume.write((tx) => enterClaim(tx, wish, manner))
      : { rows: [], isBlocked: false };
    if (!entered) return false;

    claim.rows = entered.rows;
    claim.id = entered.rows[0]?.id ?? ++this.#lastId;
    claim.state = "waiting";
    this.#scopes.set(wish.scope, scope);
    scope.characters += charactersOf(wish);
    for (const name of wish.names) {
      const queue = scope.queues.get(name) ?? new Set();
      scope.queues.set(name, manner === "steal" ? new Set([claim, ...queue]) : queue.add(claim));
      if (manner === "steal") [...queue].filter(({ state }) => state === "held").forEach((held) => this.#lose(held));
    }
    this.#watchFor(claim);
    this.#decide(claim, entered.isBlocked);
    this.#spreadNews(claim);
    return true;
  }

  #decide(claim: Claim, isBlocked: boolean): void {
    if (claim.state !== "waiting") return;
    if (isBlocked) return this.#pollFor(claim);
    this.#blocked.delete(claim);
    if (this.#waitsHere(claim)) return;
    claim.state = "held";
    claim.listener.onGrant();
  }

  /** Looks at a claim's place in the store again. If the store is busy, a poll will. */
  #review(claim: Claim): void {
    if (claim.rows.length === 0) return this.#decide(claim, false);
    let standing;
    try {
      standing = withPatience(0, () => standingOf(this.#volume, claim.rows));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      standing = isFault(error, "busy", "disk-full") ? "blocked" : "lost";
    }
    if (standing === "lost") this.#lose(claim);
    else this.#decide(claim, standing === "blocked");
  }

  #pollFor(claim: Claim): void {
    if (!this.#blocked.has(claim)) this.#pollMs = 0;
    this.#blocked.add(claim);
    if (this.#isPollDue) return;
    this.#isPollDue = true;
    this.#pollMs = Math.min(this.#pollMs + 1, SLOWEST_POLL_MS);
    runtime.after(this.#pollMs, () => {
      this.#isPollDue = false;
      for (const blocked of [...this.#blocked]) {
        this.#review(blocked);
        blocked.listener.onNews?.();
      }
    });
  }

  #watchFor(claim: Claim): void {
    const { onLoss, onNews, watchesStoreItself } = claim.listener;
    if (watchesStoreItself || !(onLoss || onNews)) return;
    claim.stopWatching = this.watchStore(() => {
      if (claim.state === "held") this.#review(claim);
      if (claim.state !== "ended") claim.listener.onNews?.();
    });
  }

  /** Calls `notice` soon after another connection has committed. Returns a function that stops it. */
  watchStore(notice: () => void): () => void {
    this.#watchers.add(notice);
    if (this.#isShared && !this.#cancelWatch) this.#lookSoon();
    return () => {
      this.#watchers.delete(notice);
      if (this.#watchers.size > 0) return;
      this.#cancelWatch?.();
      this.#cancelWatch = undefined;
    };
  }

  #lookSoon(): void {
    this.#cancelWatch = this.#volume.inBackground(WATCH_MS, () => {
      this.#volume.read(() => {});
      this.#lookSoon();
      this.#reportNews();
    });
  }

  #reportNews(): void {
    if (!this.#hasNews) return;
    this.#hasNews = false;
    for (const notice of [...this.#watchers]) if (this.#watchers.has(notice)) notice();
  }

  #spreadNews({ wish, listener }: Claim): void {
    if (!listener.onNews) return;
    for (const name of wish.names) {
      for (const neighbour of [...this.#queue(wish.scope, name) ?? []]) neighbour.listener.onNews?.();
    }
  }

  /** Tells the others in a claim's queues something. It is one step of a job. */
  setNote(claim: Claim, note: string): void {
    if (claim.rows.length > 0) {
      this.#volume.write((tx) => {
        for (const row of claim.rows) if (tx.claims.has(row)) tx.claims.save({ ...row, note });
      });
    }
    claim.note = note;
    this.#spreadNews(claim);
  }

  /** Lets other connections go ahead, as part of the write transaction that is open. `release` has yet to be called. */
  withdraw(claim: Claim): void {
    if (claim.rows.length === 0) return;
    this.#volume.write((tx) => {
      for (const row of claim.rows) tx.claims.delete(row);
      tx.db.onCommit(() => claim.rows = []);
    });
  }

  /** Ends a claim, granted or not. It never waits: if the store is busy, the rows go a little later. */
  release(claim: Claim): void {
    const { wish, rows, state } = claim;
    claim.state = "ended";
    claim.rows = [];
    if (state === "new" || state === "ended") return;
    if (rows.length > 0) this.#volume.cleanUpSoon((tx) => rows.forEach((row) => tx.claims.delete(row)));
    this.#blocked.delete(claim);
    claim.stopWatching?.();
    const scope = this.#scopes.get(wish.scope)!;
    scope.characters -= charactersOf(wish);
    for (const name of wish.names) {
      const queue = scope.queues.get(name)!;
      queue.delete(claim);
      if (queue.size === 0) scope.queues.delete(name);
    }
    if (scope.queues.size === 0) this.#scopes.delete(wish.scope);
    for (const name of wish.names) this.#wake(scope.queues.get(name), claim);
    this.#spreadNews(claim);
  }

  #wake(queue: Set<Claim> | undefined, released: Claim): void {
    for (const next of queue ?? []) {
      // Those behind a holder that shares were not waiting for another that shared.
      if (next.state === "held" && !released.wish.exclusive) return;
      if (next.state === "waiting" && !this.#waitsHere(next)) this.#review(next);
      if (next.wish.exclusive) return;
    }
  }

  #lose(claim: Claim): void {
    if (claim.state === "ended") return;
    this.release(claim);
    claim.listener.onLoss?.();
  }

  /** Ends all the claims of a scope, in every connection. It is one step of a job. */
  endAll(scope: string): void {
    if (this.#isShared) this.#volume.write((tx) => tx.claims.deleteScope(scope));
    // From the back, so that none is granted on the way.
    for (const claim of [...this.#claimsIn([scope])].reverse()) {
      this.release(claim);
      claim.listener.onEnd?.();
    }
  }

  /** Who is in the queue for a name, in any connection. */
  queueOf(scope: string, name: string): QueueEntry[] {
    if (this.#isShared) return this.#volume.read((tx) => storedQueue(tx, scope, name));
    return Array.from(
      this.#queue(scope, name) ?? [],
      ({ id, wish, note }) => ({ id, exclusive: wish.exclusive, note }),
    );
  }

  /** Whether another connection has deleted a claim's rows. */
  isLost({ rows }: Claim): boolean {
    return this.#volume.read((tx) => isLost(tx, rows));
  }

  /** The names in a scope that the store has an exclusive claim for, granted or not. */
  namesWantedExclusively(scope: string): string[] {
    return this.#volume.read((tx) => storedExclusiveNames(tx, scope));
  }

  /** All the queues of a scope, by name, at one moment. */
  queuesIn(scope: string): [string, QueueEntry[]][] {
    return this.#volume.read((tx) => {
      const names = this.#isShared ? storedNames(tx, scope) : [...this.#scopes.get(scope)?.queues.keys() ?? []];
      return names.map((name) => [name, this.queueOf(scope, name)]);
    });
  }
}
