// Locks on names, granted in the order in which they were asked for: for Web Locks, and for IndexedDB.
//
// A claim is granted when no earlier one excludes it. This connection's own claims queue in memory, where a release
// wakes the next at once. Other connections' claims are rows or notices, which a waiting claim polls.

import { Fault, isFault, isTransient, NO_WAIT } from "../../base/mod.ts";
import type { ClaimRow, Tables } from "../../store/mod.ts";
import type { Transactor } from "../transactor.ts";
import {
  type ClaimRequest,
  enterClaim,
  isLost,
  type QueueEntry,
  type QueuePolicy,
  saveClaim,
  saveClaimInFront,
  standingOf,
  storedExclusiveNames,
  storedNames,
  storedQueue,
} from "./claim_ledger.ts";
import { ClaimNotices } from "./claim_notices.ts";
import { type Claim, ClaimQueue } from "./claim_queue.ts";
import { Survey } from "./survey.ts";

/** Names cost no quota, so their total length in one scope of one connection is bounded instead. */
const MAX_NAME_CHARACTERS = 2 * 1024 * 1024;
const CLAIM_CHARACTERS = 16;

/** The claims of one scope. */
interface Scope {
  readonly queues: Map<string, ClaimQueue>;
  characters: number;
}

function charactersOf({ names }: ClaimRequest): number {
  return names.reduce((sum, name) => sum + name.length, CLAIM_CHARACTERS);
}

/** The named locks of one connection. */
export class NamedLocks {
  readonly #volume: Transactor;
  readonly #tables: Tables;
  readonly #notices: ClaimNotices;
  /** No other connection sees a store in memory, and a read-only connection cannot show itself. */
  #isShared: boolean;
  readonly #scopes = new Map<string, Scope>();
  /** The claims that wait for another connection. */
  readonly #blocked = new Set<Claim>();
  /** What the last full poll has found. Undefined once a commit, or a change to the claims here, has outdated it. */
  #lastSurvey: Survey | undefined;
  /** The ids of claims that are made in memory count down, so that none is ever a stored claim's. */
  #lastId = 0;

  constructor(volume: Transactor, tables: Tables) {
    this.#volume = volume;
    this.#tables = tables;
    this.#notices = new ClaimNotices(volume, tables);
    this.#isShared = volume.path !== undefined && !volume.readOnly;
    volume.onOthersCommit(() => this.#lastSurvey = undefined);
  }

  /** Ends every claim, since the store is closing. */
  close(): void {
    for (const claim of this.#claimsIn([...this.#scopes.keys()])) this.#lose(claim);
  }

  /** Before the store moves from memory to a file, gives every claim its rows, in the order in which it queues here. */
  prepareToShare(): void {
    if (this.#isShared) return;
    const allQueues = [...this.#scopes.values()].flatMap(({ queues }) => [...queues]);
    const placed = allQueues.flatMap(([name, queue]) => Array.from(queue, (claim, turn) => ({ claim, name, turn })));
    const rows = this.#volume.write((tx) =>
      placed.map(({ claim: { request, note, id }, name, turn }) =>
        saveClaim(tx, { ...request, note }, { id, name, turn })
      )
    );
    placed.forEach(({ claim }, index) => claim.rows = [...claim.rows, rows[index]]);
    this.#isShared = true;
  }

  #claimsIn(scopes: string[]): Set<Claim> {
    const queues = scopes.flatMap((scope) => [...this.#scopes.get(scope)?.queues.values() ?? []]);
    return new Set(queues.flatMap((queue) => [...queue]));
  }

  #queue(scope: string, name: string): ClaimQueue | undefined {
    return this.#scopes.get(scope)?.queues.get(name);
  }

  #waitsHere(claim: Claim): boolean {
    return claim.request.names.some((name) => this.#queue(claim.request.scope, name)?.excludes(claim));
  }

  /** The rows of the latest claims that have been granted here for the same names. */
  #grantedRows({ scope, names }: ClaimRequest): ClaimRow[] {
    return names.flatMap((name) => this.#queue(scope, name)?.lastGranted?.rows ?? []);
  }

  /**
   * Queues a claim, as one step of a job. Returns false if it would have to wait, and will not.
   *
   * @throws {Fault} If its scope has too many claims.
   */
  enter(claim: Claim, policy: QueuePolicy = "wait"): boolean {
    const { request } = claim;
    this.#volume.assertOpen();
    if (claim.state !== "new") return true;
    const waitsHere = policy !== "steal" && this.#waitsHere(claim);
    if (policy === "ifAvailable" && waitsHere) return false;
    const scope = this.#scopes.get(request.scope) ?? { queues: new Map<string, ClaimQueue>(), characters: 0 };
    if (scope.characters + charactersOf(request) > MAX_NAME_CHARACTERS) {
      const limit = `${MAX_NAME_CHARACTERS} characters of names, at ${CLAIM_CHARACTERS} more for each`;
      throw new Fault("too-many-open", `Too many transactions or lock requests are open. The limit is ${limit}.`);
    }
    // Behind a claim of this connection's, other connections matter only once that has ended, or as news.
    const mindsOthers = !waitsHere || claim.listener.onNews !== undefined;
    const entered = this.#isShared ? this.#show(claim, policy, mindsOthers) : { rows: [], isBlocked: false };
    if (!entered) return false;

    claim.rows = entered.rows;
    claim.id = entered.rows[0]?.id ?? --this.#lastId;
    claim.state = "waiting";
    this.#scopes.set(request.scope, scope);
    scope.characters += charactersOf(request);
    for (const name of request.names) {
      const queue = scope.queues.get(name) ?? new ClaimQueue();
      scope.queues.set(name, queue);
      if (policy === "steal") {
        queue.addFirst(claim);
        [...queue].filter(({ state }) => state === "held").forEach((held) => this.#lose(held));
      } else {
        queue.add(claim);
      }
    }
    this.#watchFor(claim);
    this.#decide(claim, entered.isBlocked);
    this.#spreadNews(claim);
    return true;
  }

  /** Shows a claim to the other connections, as a notice or as rows. */
  #show(claim: Claim, policy: QueuePolicy, mindsOthers: boolean): ReturnType<typeof enterClaim> {
    const { request } = claim;
    const granted = mindsOthers ? this.#grantedRows(request) : undefined;
    let entered;
    try {
      claim.posting = this.#notices.tryToPost(request);
      if (claim.posting) return { rows: [], isBlocked: false };
      entered = this.#volume.write((tx) => enterClaim(tx, request, policy, granted));
    } catch (error) {
      this.#notices.setDelayed(request, isTransient(error));
      throw error;
    }
    this.#notices.setDelayed(request, false);
    // Only now that the rows can be seen is it certain that no further notice will come in their way.
    if (entered && mindsOthers) entered.isBlocked ||= this.#notices.isBlocked(request, new Survey(this.#tables));
    return entered;
  }

  #decide(claim: Claim, isBlocked: boolean): void {
    if (claim.state !== "waiting") return;
    if (isBlocked) return this.#pollFor(claim);
    this.#blocked.delete(claim);
    if (this.#waitsHere(claim)) return;
    claim.state = "held";
    for (const name of claim.request.names) this.#queue(claim.request.scope, name)!.lastGranted = claim;
    claim.listener.onGrant();
  }

  /** Looks at a claim's place in the store again. If the store is busy, a poll will. */
  #review(claim: Claim, survey?: Survey): void {
    if (claim.posting || claim.rows.length === 0) return this.#decide(claim, false);
    survey ??= new Survey(this.#tables);
    const granted = claim.state === "waiting" ? this.#grantedRows(claim.request) : undefined;
    let standing;
    try {
      standing = this.#volume.under(NO_WAIT, () => standingOf(this.#volume, claim.rows, granted, survey));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      standing = isFault(error, "busy", "disk-full") ? "blocked" : "lost";
      this.#lastSurvey = undefined;
    }
    if (standing === "lost") return this.#lose(claim);
    if (claim.state !== "waiting") return;
    // The notices are looked at even behind a row, since the claim's owner may want to hear when one goes.
    this.#decide(claim, this.#notices.isBlocked(claim.request, survey) || standing === "blocked");
  }

  #pollFor(claim: Claim): void {
    const isNew = !this.#blocked.has(claim);
    if (isNew) this.#lastSurvey = undefined;
    this.#blocked.add(claim);
    this.#volume.poller.wait(this.#poll, isNew);
  }

  readonly #poll = (): void => {
    if (this.#blocked.size === 0) return;
    if (this.#isUnchanged()) return this.#volume.poller.wait(this.#poll, false);
    const survey = new Survey(this.#tables);
    this.#lastSurvey = survey;
    for (const blocked of [...this.#blocked]) {
      this.#review(blocked, survey);
      blocked.listener.onNews?.();
    }
  };

  /** Whether no other connection has committed, died or changed its notices since the last full poll. */
  #isUnchanged(): boolean {
    try {
      return this.#volume.read(() => this.#lastSurvey?.isStillTrue() ?? false, NO_WAIT);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return false;
    }
  }

  #watchFor(claim: Claim): void {
    const { onLoss, onNews, watchesStoreItself } = claim.listener;
    if (watchesStoreItself || !(onLoss || onNews)) return;
    claim.stopWatching = this.#volume.poller.watch(() => {
      if (claim.state === "held") this.#review(claim);
      if (claim.state !== "ended") claim.listener.onNews?.();
    });
  }

  #spreadNews({ request, listener }: Claim): void {
    if (!listener.onNews) return;
    for (const name of request.names) {
      for (const neighbour of [...this.#queue(request.scope, name) ?? []]) neighbour.listener.onNews?.();
    }
  }

  /** Tells the others in a claim's queues something. It is one step of a job. */
  setNote(claim: Claim, note: string): void {
    if (claim.posting && claim.rows.length === 0) {
      // The notice stays up, or a rival that looks for rows and then for notices might find neither.
      claim.rows = this.#volume.write((tx) => saveClaimInFront(tx, { ...claim.request, note }, claim.id));
    } else if (claim.rows.length > 0) {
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
    const { request, rows, state } = claim;
    claim.state = "ended";
    claim.rows = [];
    this.#notices.setDelayed(request, false);
    if (state === "new" || state === "ended") return;
    if (claim.posting) this.#notices.takeDown(claim.posting);
    claim.posting = undefined;
    // One that has been blocked asks again who is in its queue.
    this.#lastSurvey = undefined;
    if (rows.length > 0) this.#volume.background.cleanUpSoon((tx) => rows.forEach((row) => tx.claims.delete(row)));
    this.#blocked.delete(claim);
    claim.stopWatching?.();
    const scope = this.#scopes.get(request.scope)!;
    scope.characters -= charactersOf(request);
    for (const name of request.names) {
      const queue = scope.queues.get(name)!;
      queue.delete(claim);
      if (queue.size === 0) scope.queues.delete(name);
    }
    if (scope.queues.size === 0) this.#scopes.delete(request.scope);
    for (const name of request.names) this.#wake(scope.queues.get(name), claim);
    this.#spreadNews(claim);
  }

  #wake(queue: ClaimQueue | undefined, released: Claim): void {
    for (const next of queue ?? []) {
      // Those behind a holder that shares were not waiting for another that shared.
      if (next.state === "held" && !released.request.exclusive) return;
      if (next.state === "waiting" && !this.#waitsHere(next)) this.#review(next);
      if (next.request.exclusive) return;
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
    const holder = this.#volume.id;
    const withoutRows = [...this.#queue(scope, name) ?? []].filter(({ rows }) => rows.length === 0);
    const own = withoutRows.map(({ id, request, note }) => ({ id, holder, exclusive: request.exclusive, note }));
    if (!this.#isShared) return own;
    const stored = this.#volume.read((tx) => storedQueue(tx, scope, name));
    const posters = this.#notices.holdersOf(scope, name).filter((id) => !stored.some((row) => row.holder === id));
    // A notice says only that someone is there. One who has more to say, or wants the name from others, has a row.
    const posted = posters.map((id) => ({ id, holder: id, exclusive: false, note: "" }));
    return [...own, ...posted, ...stored];
  }

  /** Whether another connection has deleted a claim's rows, or may have overlooked its notice. */
  isLost({ rows, posting }: Claim): boolean {
    return (posting !== undefined && this.#notices.isLost(posting)) || this.#volume.read((tx) => isLost(tx, rows));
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
