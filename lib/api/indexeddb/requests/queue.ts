// A transaction's requests, from when they are made until their events are due.
//
// They are carried out in order, several at a time. One that has to write to the store, or to wait for something, goes
// on between tasks, and the rest wait for it.

import { Fifo, isFault, type Job, type MaybeJob, type Step, wrapSteps } from "../../../base/mod.ts";
import type { ReadView } from "../../../buckets/mod.ts";
import { betweenPages, type DatabaseBatch } from "../../../databases/mod.ts";
import { runAsync } from "../../../web/mod.ts";
import { databaseError, type RequestState } from "./request.ts";

/** How many requests are carried out in one read of the store. */
const REQUESTS_AT_ONCE = 128;

/** Work in a transaction's queue. It reads the store directly, and yields a step for anything else. */
export type Work = (batch: DatabaseBatch) => MaybeJob<unknown>;

/** Some work, and in the end its outcome. */
export interface Operation {
  /** Work without a request fails the transaction if it fails. */
  readonly request: RequestState | undefined;
  readonly work: Work;
  /** Makes the request's result from the work's, just before its event. */
  readonly present: ((result: unknown) => unknown) | undefined;
  result: unknown;
  error: DOMException | null;
}

/** What a queue needs of its transaction. */
export interface QueueOwner {
  readonly batch: DatabaseBatch;
  readonly mode: string;
  abort(error: DOMException): void;
  /** Called when the queue is no longer busy. */
  wake(): void;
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

/** Carries out one transaction's requests. It fires no events. */
export class RequestQueue {
  /** The state of the store that a read-only connection's transaction reads from. */
  view: ReadView | undefined;
  /** Work that goes on between tasks. */
  busy: Promise<void> | undefined;
  readonly #owner: QueueOwner;
  readonly #batch: DatabaseBatch;
  /** The database's name, for messages. */
  readonly #name: string;
  readonly #waiting = new Fifo<Operation>();
  readonly #done = new Fifo<Operation>();
  #hasPerformed = false;

  constructor(owner: QueueOwner, name: string) {
    this.#owner = owner;
    this.#batch = owner.batch;
    this.#name = name;
  }

  /** Whether every request has had its event. */
  get isEmpty(): boolean {
    return this.#waiting.size === 0 && this.#done.size === 0;
  }

  add(request: RequestState | undefined, work: Work, present: Operation["present"]): void {
    if (request) request.isDone = false;
    this.#waiting.push({ request, work, present, result: undefined, error: null });
  }

  /** The next operation, once it has its outcome. Undefined if none is left, or if the queue has become busy. */
  next(): Operation | undefined {
    if (this.#done.size === 0 && this.#waiting.size > 0) this.#perform();
    return this.#done.shift();
  }

  /** Empties the queue, and gives the requests that have had no event. */
  *drain(): Generator<RequestState, void> {
    for (const operations of [this.#done, this.#waiting]) {
      while (operations.size > 0) {
        const { request } = operations.shift()!;
        if (request) yield request;
      }
    }
  }

  #perform(): void {
    const performSome = () => {
      for (let count = 0; count < REQUESTS_AT_ONCE && this.#waiting.size > 0; count++) {
        if (!this.#attempt(this.#waiting.first!)) return;
      }
    };
    // Opening one read of the store pays for several requests, and for the first, which also looks up where its records
    // are. A later one by itself, such as a cursor's step, may not read at all.
    const readsOften = this.#waiting.size > 1 || !this.#hasPerformed;
    try {
      if (this.#batch.isFull) return this.#continueLater(betweenPages(this.#batch, this.#name), undefined);
      if (this.view) this.view.read(performSome);
      else if (readsOften) this.#batch.reading(performSome);
      else performSome();
      this.#hasPerformed = true;
    } catch (error) {
      this.#owner.abort(databaseError(error));
    }
  }

  /** Returns whether the operation is done, and there is room for the next. */
  #attempt(operation: Operation): boolean {
    try {
      const work = operation.work(this.#batch);
      if ("result" in work) {
        operation.result = work.result;
      } else {
        const first = work.next();
        if (!first.done) {
          this.#continueLater(resumed(work, first.value), operation);
          return false;
        }
        operation.result = first.value;
      }
    } catch (error) {
      this.#fail(operation, error);
    }
    this.#done.push(this.#waiting.shift()!);
    return !this.#batch.isFull;
  }

  /** A broken rule fails only its request. Any other failure of a write may have left half of it, and so aborts. */
  #fail(operation: Operation | undefined, error: unknown): void {
    const breaksRule = ["ConstraintError", "DataError"].includes((error as Error)?.name);
    const isHarmless = breaksRule || (this.#owner.mode === "readonly" && isFault(error, "damaged"));
    if (!operation || !isHarmless) throw error;
    operation.error = databaseError(error);
  }

  #continueLater(job: Job<unknown>, operation: Operation | undefined): void {
    const finish = async () => {
      // The read of the store that is open has to end first.
      await undefined;
      try {
        const steps = this.view ? wrapSteps(job, this.view.read) : job;
        const result = await runAsync(this.#batch.bottle, steps).catch((error) => this.#fail(operation, error));
        if (operation) operation.result = result;
        // An abort may have emptied the queue meanwhile.
        if (operation && operation === this.#waiting.first) this.#done.push(this.#waiting.shift()!);
      } catch (error) {
        this.#owner.abort(databaseError(error));
      }
      this.busy = undefined;
      this.#owner.wake();
    };
    this.busy = finish();
  }
}
