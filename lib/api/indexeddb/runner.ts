// The life of a transaction: https://w3c.github.io/IndexedDB/#transaction-lifecycle
//
// Requests are carried out in order, several at a time, and their events are then fired one task each.

import { Fifo, isFault, type Job, type Step, step, wrapSteps } from "../../base/mod.ts";
import { Claim, type NamedLocks, type SteadyView } from "../../buckets/mod.ts";
import { betweenPages, claimOn, DatabaseBatch } from "../../databases/mod.ts";
import type { RecordBottle } from "../../records/mod.ts";
import {
  type Dispatched,
  EventNode,
  type Firing,
  PathEvent,
  type Realm,
  runAsync,
  type TaskQueue,
} from "../../web/mod.ts";
import { abortError, databaseError, errorEvent, RequestState } from "./request.ts";

/** How many requests are carried out in one read of the store. */
const REQUESTS_AT_ONCE = 128;

/** A transaction's mode. */
export type Mode = "readonly" | "readwrite" | "versionchange";

/** https://w3c.github.io/IndexedDB/#transaction-state. Requests can be made only while it is active. */
type State = "active" | "inactive" | "committing" | "finished";

/** Work in a transaction's queue. It reads the store directly, and yields a step for anything else. */
export type Work = (batch: DatabaseBatch) => Job<unknown> | { result: unknown };

interface Operation {
  /** Work without a request fails the transaction if it fails. */
  readonly request: RequestState | undefined;
  readonly work: Work;
  /** Makes the request's result from the work's, just before its event. */
  readonly present: ((result: unknown) => unknown) | undefined;
  result: unknown;
  error: DOMException | null;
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
  onEnding(runner: Runner, hasCommitted: boolean): void;
  onEnded(runner: Runner, hasCommitted: boolean): void;
}

/** Goes on with a job that has already yielded its first step. */
function* resumed<T>(job: Job<T>, first: Step): Job<T> {
  let next: IteratorResult<Step, T> = { done: false, value: first };
  while (!next.done) {
    let outcome;
    try {
      outcome = yield next.value;
    } catch (error) {
      next = job.throw(error);
      continue;
    }
    next = job.next(outcome);
  }
  return next.value;
}

/** What is behind an IDBTransaction. */
export class Runner extends EventNode {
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
  readonly #waiting = new Fifo<Operation>();
  readonly #done = new Fifo<Operation>();
  #claim: Claim | undefined;
  #view: SteadyView | undefined;
  #hasStarted = false;
  #isQueued = false;
  /** True while the store has the commit, and once that has succeeded. Nothing can abort it then. */
  #isBeyondRecall = false;
  /** Work that goes on between tasks. */
  #busy: Promise<void> | undefined;

  constructor(owner: RunnerOwner, mode: Mode, durability: string) {
    super();
    this.#owner = owner;
    this.#tasks = owner.realm.tasks;
    this.parent = owner.node;
    this.batch = new DatabaseBatch(owner.bottle);
    this.mode = mode;
    this.durability = durability;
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
    if (this.#claim?.state === "held") this.#view = this.#owner.bottle.volume.views?.take();
    this.start();
  }

  /** Starts once it has a lock on some names. It is active until the current task ends. */
  startWhenLocked(scope: string, names: string[]): void {
    const onGrant = () => this.#owner.whenOpen(() => this.#startOnOneState());
    const claim = new Claim(claimOn(scope, names, this.mode !== "readonly"), { onGrant });
    this.#claim = claim;
    runAsync(this.#owner.bottle, step(() => this.#locks.enter(claim))).catch((error) =>
      this.abort(databaseError(error))
    );
    this.#activate();
    this.#tasks.atEndOfTask(() => {
      this.#deactivate();
      this.#wake();
    });
  }

  start(): void {
    this.#hasStarted = true;
    this.#tasks.letTimersPass();
    this.#wake();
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
    if (request) request.isDone = false;
    this.#waiting.push({ request, work, present, result: undefined, error: null });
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
    this.#wake();
  }

  #wake(): void {
    if (this.#isQueued || !this.#hasStarted || this.#busy) return;
    this.#isQueued = true;
    this.#tasks.add(this.#advance());
  }

  /** One task: the event of the next request, or else the commit. */
  *#advance(): Firing {
    this.#isQueued = false;
    if (this.#isFinished || this.#busy || this.#isBeyondRecall) return;
    if (this.#done.size === 0 && this.#waiting.size > 0) this.#perform();
    const operation = this.#isFinished ? undefined : this.#done.shift();
    if (operation) {
      yield* this.#report(operation);
      this.#wake();
    } else if (!this.#busy && !this.#isFinished && this.state !== "active") {
      this.#store();
    }
  }

  #perform(): void {
    const performSome = () => {
      for (let count = 0; count < REQUESTS_AT_ONCE && this.#waiting.size > 0; count++) {
        if (!this.#attempt(this.#waiting.first!)) return;
      }
    };
    try {
      if (this.batch.isFull) return this.#continueLater(betweenPages(this.batch, this.#owner.name), undefined);
      if (this.#view) this.#view.read(performSome);
      else if (this.#waiting.size > 1) this.batch.reading(performSome);
      else performSome();
    } catch (error) {
      this.abort(databaseError(error));
    }
  }

  /** Returns whether the operation is done, and there is room for the next. */
  #attempt(operation: Operation): boolean {
    try {
      const work = operation.work(this.batch);
      const next = "result" in work ? { done: true as const, value: work.result } : work.next();
      if (!next.done) {
        this.#continueLater(resumed(work as Job<unknown>, next.value), operation);
        return false;
      }
      operation.result = next.value;
    } catch (error) {
      this.#fail(operation, error);
    }
    this.#done.push(this.#waiting.shift()!);
    return !this.batch.isFull;
  }

  /** A broken rule fails only its request. Any other failure of a write may have left half of it, and so aborts. */
  #fail(operation: Operation | undefined, error: unknown): void {
    const breaksRule = ["ConstraintError", "DataError"].includes((error as Error)?.name);
    const isHarmless = breaksRule || (this.mode === "readonly" && isFault(error, "damaged"));
    if (!operation || !isHarmless) throw error;
    operation.error = databaseError(error);
  }

  #continueLater(job: Job<unknown>, operation: Operation | undefined): void {
    const finish = async () => {
      // The read of the store that is open has to end first.
      await undefined;
      try {
        const steps = this.#view ? wrapSteps(job, this.#view.read) : job;
        const result = await runAsync(this.#owner.bottle, steps).catch((error) => this.#fail(operation, error));
        if (operation) operation.result = result;
        if (operation && !this.#isFinished) this.#done.push(this.#waiting.shift()!);
      } catch (error) {
        this.abort(databaseError(error));
      }
      this.#busy = undefined;
      this.#wake();
    };
    this.#busy = finish();
  }

  /** Dispatches an event during which requests can be made. It aborts the transaction if a listener throws. */
  *dispatchActive(node: EventNode, event: PathEvent): Generator<void, Dispatched, void> {
    this.#activate();
    // Under fake-indexeddb, the abort is all that comes of a listener's error, so it must not fail the run.
    const report = this.#owner.bottle.volume.options.likeFakeIndexedDb ? console.error : undefined;
    const dispatched = yield* node.dispatch(event, true, report);
    this.#deactivate();
    if (dispatched.threw && this.isOpen) this.abort(abortError("An event listener has thrown"));
    return dispatched;
  }

  *#report({ request, present, result, error }: Operation): Firing {
    if (!request) return error ? this.abort(error) : undefined;
    request.finish(error || !present ? result : present(result), error);
    if (!error) {
      if (request.hears("success")) yield* this.dispatchActive(request, new PathEvent("success"));
      return;
    }
    // After `commit()`, a listener can no longer save the transaction.
    const isFinal = this.state === "committing";
    const { isCancelled } = yield* this.dispatchActive(request, errorEvent());
    if (isFinal || !isCancelled) this.abort(error);
  }

  #store(): void {
    this.state = "committing";
    this.beforeCommit?.();
    this.#isBeyondRecall = true;
    if (this.batch.isEmpty) return this.#finish(true);
    runAsync(this.#owner.bottle, this.#commit()).then(() => this.#finish(true), (error) => {
      this.#isBeyondRecall = false;
      this.abort(databaseError(error));
    });
  }

  *#commit(): Job<void> {
    const also = () => this.#claim && this.#locks.withdraw(this.#claim);
    yield* step(() => this.batch.commit(this.#owner.name, { sync: this.durability === "strict", also }));
    yield* this.batch.merge();
  }

  /** Undoes everything. It does nothing once the transaction has finished, or is being stored. */
  abort(error: DOMException | null): void {
    if (this.#isFinished || this.#isBeyondRecall) return;
    this.state = "finished";
    this.error = error;
    for (const undo of this.undo.reverse()) undo();
    for (const queue of [this.#done, this.#waiting]) {
      while (queue.size > 0) {
        const { request } = queue.shift()!;
        if (request) this.#tasks.add(this.#reportAborted(request));
      }
    }
    if (this.batch.isEmpty && !this.#busy) return this.#finish(false);
    const discard = () => runAsync(this.#owner.bottle, step(() => this.batch.discard()));
    Promise.resolve(this.#busy).then(discard).finally(() => this.#finish(false));
  }

  *#reportAborted(request: RequestState): Firing {
    request.finish(undefined, abortError());
    yield* request.dispatch(errorEvent());
  }

  #finish(hasCommitted: boolean): void {
    this.#tasks.letTimersPass();
    // Queued first, so that this transaction's last event comes before the first of any that waited for it.
    this.#tasks.add(this.#reportEnd(hasCommitted));
    this.#view?.release();
    this.#view = undefined;
    if (this.#claim) this.#locks.release(this.#claim);
  }

  *#reportEnd(hasCommitted: boolean): Firing {
    this.state = "finished";
    this.#owner.onEnding(this, hasCommitted);
    yield* hasCommitted ? this.dispatch(new PathEvent("complete")) : this.#fireAbort();
    this.#owner.onEnded(this, hasCommitted);
  }

  *#fireAbort(): Firing {
    const listeners = this.dispatch(new PathEvent("abort", { bubbles: true }));
    if (this.#owner.bottle.volume.options.likeFakeIndexedDb) {
      // There, a test that awaits the transaction's `abort` finds that the connection has heard it too.
      while (!listeners.next().done);
      yield;
    } else {
      yield* listeners;
    }
  }
}
