// The life of a transaction: https://w3c.github.io/IndexedDB/#transaction-lifecycle
//
// Its queue carries out the requests. Here their events are fired, one task each, and then it commits or aborts.

import { type Job, step } from "../../base/mod.ts";
import { Claim, type NamedLocks } from "../../buckets/mod.ts";
import { claimOn, DatabaseBatch } from "../../databases/mod.ts";
import type { RecordBottle } from "../../records/mod.ts";
import {
  Dispatch,
  EventNode,
  type Firing,
  PathEvent,
  type Realm,
  runAsync,
  type Task,
  type TaskQueue,
  tryNow,
} from "../../web/mod.ts";
import { type Operation, type QueueOwner, RequestQueue, type Work } from "./requests/queue.ts";
import { abortError, databaseError, errorEvent, RequestState } from "./requests/request.ts";

/** A transaction's mode. */
export type Mode = "readonly" | "readwrite" | "versionchange";

/** https://w3c.github.io/IndexedDB/#transaction-state. Requests can be made only while it is active. */
type State = "active" | "inactive" | "committing" | "finished";

/** An event under way, during which the transaction is active. */
interface ActiveEvent {
  readonly dispatch: Dispatch;
  /** Its request's error, which aborts the transaction unless a listener cancels the event. */
  readonly error: DOMException | null;
  /** Whether it is too late for that. */
  readonly isFinal: boolean;
}

/** What a transaction needs of its connection. */
export interface RunnerOwner {
  readonly realm: Realm;
  readonly bottle: RecordBottle;
  readonly node: EventNode;
  readonly name: string;
  /** Runs `action` once the request that opened the connection has its last event queued. */
  whenOpen(action: () => void): void;
  /** Called just before the last event, and again after it. */
  onEnding(runner: Runner): void;
  onEnded(runner: Runner, hasCommitted: boolean): void;
}

/** What is behind an IDBTransaction. */
export class Runner extends EventNode implements QueueOwner {
  readonly batch: DatabaseBatch;
  readonly mode: Mode;
  readonly durability: string;
  state: State = "inactive";
  error: DOMException | null = null;
  /** Called in reverse order if it aborts. */
  readonly undo: (() => void)[] = [];
  /** The last change that it makes before it commits. */
  beforeCommit: (() => void) | undefined;
  readonly #owner: RunnerOwner;
  readonly #tasks: TaskQueue;
  readonly #queue: RequestQueue;
  #claim: Claim | undefined;
  #event: ActiveEvent | undefined;
  #hasStarted = false;
  /** Whether its next task is queued. */
  #isQueued = false;
  /** True while the store has the commit, and once that has succeeded. Nothing can abort it then. */
  #isIrrevocable = false;
  /** Why it will abort if it gets another request. */
  #cutOffBy: DOMException | undefined;

  constructor(owner: RunnerOwner, mode: Mode, durability: string) {
    super();
    this.#owner = owner;
    this.#tasks = owner.realm.tasks;
    this.parent = owner.node;
    this.batch = new DatabaseBatch(owner.bottle);
    this.mode = mode;
    this.durability = durability;
    this.#queue = new RequestQueue(this, owner.name);
  }

  get #locks(): NamedLocks {
    return this.#owner.bottle.volume.namedLocks;
  }

  /** Whether it has neither begun to commit nor finished. */
  get isOpen(): boolean {
    return this.state === "active" || this.state === "inactive";
  }

  get #isFinished(): boolean {
    return this.state === "finished";
  }

  #activate(): void {
    if (this.state === "inactive") this.state = "active";
  }

  #deactivate(): void {
    if (this.state === "active") this.state = "inactive";
  }

  /** A read-only connection's lock keeps no writer out, so it reads from a view that they cannot change. */
  #startOnOneState(): void {
    if (this.#claim?.state === "held") this.#queue.view = this.#owner.bottle.volume.views?.take();
    this.start();
  }

  /** Starts once it has a lock on some names. It is active until the current task ends. */
  startWhenLocked(scope: string, names: string[]): void {
    const onGrant = () => this.#owner.whenOpen(() => this.#startOnOneState());
    const claim = new Claim(claimOn(scope, names, this.mode !== "readonly"), { onGrant });
    this.#claim = claim;
    this.#enter(claim);
    this.#activate();
    this.#tasks.atEndOfTask(() => {
      this.#deactivate();
      this.wake();
    });
  }

  #enter(claim: Claim): void {
    const { bottle } = this.#owner;
    const enter = () => this.#locks.enter(claim);
    try {
      if (!tryNow(bottle, enter)) runAsync(bottle, step(enter)).catch((error) => this.abort(databaseError(error)));
    } catch (error) {
      // The program has yet to get the transaction, and to make its requests.
      this.#tasks.atEndOfTask(() => this.abort(databaseError(error)));
    }
  }

  start(): void {
    this.#hasStarted = true;
    this.#tasks.letTimersPass();
    this.wake();
  }

  /** @throws {DOMException} TransactionInactiveError unless requests can be made now. */
  assertActive(): void {
    if (this.state === "active") return;
    const why = this.state === "inactive" ? "is not active. It cannot wait for timers or I/O" : "has finished";
    throw new DOMException(`The transaction ${why}`, "TransactionInactiveError");
  }

  /** The same, and ReadOnlyError unless it may write. */
  assertWritable(): void {
    this.assertActive();
    if (this.mode === "readonly") throw new DOMException("The transaction is read-only", "ReadOnlyError");
  }

  /** Runs the program's getters, which may not make requests. */
  whileInactive<T>(action: () => T): T {
    this.#deactivate();
    try {
      return action();
    } finally {
      this.#activate();
    }
  }

  enqueue(request: RequestState | undefined, work: Work, present?: Operation["present"]): void {
    this.#queue.add(request, work, present);
    if (this.#cutOffBy) this.abort(this.#cutOffBy);
  }

  /** Makes a request on behalf of an object store, an index or a cursor. */
  request(source: object, work: Work): object {
    const request = new RequestState(source, this);
    this.enqueue(request, work);
    return request.target;
  }

  /** Takes no more requests, and commits after those that it has. */
  commit(): void {
    this.state = "committing";
    this.wake();
  }

  /** Queues its next task, if it can go on. */
  wake(): void {
    if (this.#isQueued || !this.#hasStarted || this.#queue.busy) return;
    this.#isQueued = true;
    this.#tasks.add(this.#advance);
  }

  /** One task: the event of the next request, or else the commit. */
  readonly #advance: Task = () => {
    if (!this.#event) this.#beginTask();
    if (!this.#event) return false;
    if (this.#event.dispatch.callNext()) return true;
    this.#endEvent(this.#event);
    this.wake();
    return false;
  };

  #beginTask(): void {
    this.#isQueued = false;
    if (this.#isFinished || this.#queue.busy || this.#isIrrevocable) return;
    const operation = this.#queue.next();
    if (operation) this.#report(operation);
    else if (!this.#queue.busy && !this.#isFinished && this.state !== "active") this.#store();
  }

  /** Begins an event during which requests can be made. */
  #beginEvent(node: EventNode, event: PathEvent, error: DOMException | null): void {
    // After `commit()`, a listener can no longer save the transaction.
    const isFinal = this.state === "committing";
    // Under fake-indexeddb, the abort is all that comes of a listener's error, so it must not fail the run.
    const report = this.#owner.bottle.volume.options.likeFakeIndexedDb ? console.error : undefined;
    this.#event = { dispatch: new Dispatch(node, event, true, report), error, isFinal };
    this.#activate();
  }

  #endEvent({ dispatch, error, isFinal }: ActiveEvent): void {
    this.#event = undefined;
    this.#deactivate();
    if (dispatch.threw && this.isOpen) this.abort(abortError("An event listener has thrown"));
    if (error && (isFinal || !dispatch.isCancelled)) this.abort(error);
  }

  /** Fires `upgradeneeded`, with which an upgrade starts. */
  *startUpgrade(request: RequestState, event: PathEvent): Firing {
    this.#beginEvent(request, event, null);
    while (this.#advance()) yield;
    this.start();
  }

  #report({ request, present, result, error }: Operation): void {
    request?.finish(error || !present ? result : present(result), error);
    if (request && error) this.#beginEvent(request, errorEvent(), error);
    else if (request?.hears("success")) this.#beginEvent(request, new PathEvent("success"), null);
    else if (error) this.abort(error);
    else this.wake();
  }

  #store(): void {
    this.state = "committing";
    this.beforeCommit?.();
    this.#isIrrevocable = true;
    if (this.batch.isEmpty) return this.#finish(true);
    const { bottle } = this.#owner;
    let isPublished;
    try {
      isPublished = tryNow(bottle, () => this.#publish());
    } catch (error) {
      return this.#failToStore(error);
    }
    if (isPublished && !this.batch.owesMerge && !bottle.volume.owesMaintenance) return this.#finish(true);
    runAsync(bottle, this.#finishStoring(isPublished)).then(
      () => this.#finish(true),
      (error) => this.#failToStore(error),
    );
  }

  #publish(): void {
    const also = () => this.#claim && this.#locks.withdraw(this.#claim);
    this.batch.commit(this.#owner.name, { sync: this.durability === "strict", also });
  }

  *#finishStoring(isPublished: boolean): Job<void> {
    if (!isPublished) yield* step(() => this.#publish());
    yield* this.batch.merge();
  }

  #failToStore(error: unknown): void {
    this.#isIrrevocable = false;
    this.abort(databaseError(error));
  }

  /**
   * Aborts because its data has gone. One that only reads, and has had all its answers, may still complete: a program
   * that has awaited those has no reason to wait for its end, or to catch its failure.
   */
  cutOff(error: DOMException): void {
    if (this.mode === "readonly" && this.#hasStarted && this.#queue.isEmpty) this.#cutOffBy = error;
    else this.abort(error);
  }

  /** Undoes everything. It does nothing once the transaction has finished, or is being stored. */
  abort(error: DOMException | null): void {
    if (this.#isFinished || this.#isIrrevocable) return;
    this.state = "finished";
    this.error = error;
    for (const undo of this.undo.reverse()) undo();
    for (const request of this.#queue.drain()) this.#tasks.add(this.#reportAborted(request));
    if (this.batch.isEmpty && !this.#queue.busy) return this.#finish(false);
    const discard = () => runAsync(this.#owner.bottle, step(() => this.batch.discard()));
    Promise.resolve(this.#queue.busy).then(discard).finally(() => this.#finish(false));
  }

  *#reportAborted(request: RequestState): Firing {
    request.finish(undefined, abortError());
    yield* request.dispatch(errorEvent());
  }

  #finish(hasCommitted: boolean): void {
    this.#tasks.letTimersPass();
    // Queued first, so that this transaction's last event comes before the first of any that waited for it.
    this.#tasks.add(hasCommitted ? this.#reportComplete() : this.#reportAbort());
    this.#queue.view?.release();
    this.#queue.view = undefined;
    if (this.#claim) this.#locks.release(this.#claim);
  }

  #reportComplete(): Task {
    let dispatch: Dispatch | undefined;
    return () => {
      dispatch ??= this.#beginLastEvent(new PathEvent("complete"));
      if (dispatch.callNext()) return true;
      this.#owner.onEnded(this, true);
      return false;
    };
  }

  *#reportAbort(): Firing {
    const dispatch = this.#beginLastEvent(new PathEvent("abort", { bubbles: true }));
    // Under fake-indexeddb, a test that awaits the transaction's `abort` finds that the connection has heard it too.
    const callsAllAtOnce = this.#owner.bottle.volume.options.likeFakeIndexedDb;
    while (dispatch.callNext()) if (!callsAllAtOnce) yield;
    if (callsAllAtOnce) yield;
    this.#owner.onEnded(this, false);
  }

  #beginLastEvent(event: PathEvent): Dispatch {
    this.state = "finished";
    this.#owner.onEnding(this);
    return new Dispatch(this, event);
  }
}
