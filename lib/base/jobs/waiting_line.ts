// Runs jobs asynchronously, and keeps them in order while the store is busy.
import { delay, monotonicNow } from "../clock.ts";
import { isTransient } from "../fault.ts";
import type { Job } from "./job.ts";
import { type BusyHandler, NO_WAIT, type WaitPolicy } from "./busy_handler.ts";
import { yieldIfDue } from "./scheduler.ts";

/** A step blocks the thread for at most this long, which is enough to find a gap between another's transactions. */
const BRIEF_WAIT: WaitPolicy = { waitMs: 2 };
const AS_A_READ: WaitPolicy = { waitMs: 0, mayWrite: false };
/** A wait longer than this means that the other process has stopped, as in a debugger. */
const STUCK_MS = 100;
const STUCK_POLL_MS = 15;

interface Waiter {
  readonly run: () => unknown;
  readonly since: number;
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: unknown) => void;
}

/** The steps that wait for the store, first come first served. */
export class WaitingLine {
  readonly #busyHandler: BusyHandler;
  readonly #waiters = new Set<Waiter>();
  /** Those that have not yet been tried as reads. */
  readonly #untried = new Set<Waiter>();

  constructor(busyHandler: BusyHandler) {
    this.#busyHandler = busyHandler;
  }

  /** Runs a job. Unless others are waiting, its first step runs at once, so calls take effect in order. */
  async drive<T>(job: Job<T>): Promise<T> {
    try {
      let next = job.next();
      while (!next.done) {
        let result;
        try {
          const { run, runAsync } = next.value;
          result = runAsync ? runAsync() : this.#runInTurn(run);
          if (result instanceof Promise) result = await result;
        } catch (error) {
          next = job.throw(error);
          continue;
        }
        next = job.next(result);
        if (!next.done) await yieldIfDue();
      }
      return next.value;
    } finally {
      await yieldIfDue();
    }
  }

  /** Runs one step at once, unless others are waiting or the store is busy. It is undefined then. */
  tryNow<T>(run: () => T): { result: T } | undefined {
    if (this.#waiters.size > 0) return undefined;
    try {
      return { result: this.#busyHandler.under(BRIEF_WAIT, run) };
    } catch (error) {
      if (!isTransient(error)) throw error;
    }
  }

  #runInTurn(run: () => unknown): unknown {
    const done = this.tryNow(run);
    if (done) return done.result;
    return new Promise((resolve, reject) => {
      const waiter = { run, since: monotonicNow(), resolve, reject };
      this.#waiters.add(waiter);
      this.#untried.add(waiter);
      if (this.#waiters.size === 1) this.#serve();
    });
  }

  async #serve(): Promise<void> {
    await delay(1);
    // A Set's iterator also visits those who join meanwhile.
    for (const first of this.#waiters) {
      const isStuck = () => monotonicNow() - first.since > STUCK_MS;
      while (!this.#attempt(first, isStuck() ? NO_WAIT : BRIEF_WAIT)) {
        if (isStuck()) this.#letReadsPass(first);
        await delay(isStuck() ? STUCK_POLL_MS : 1);
      }
      if (this.#waiters.size === 0) return;
      await yieldIfDue();
    }
  }

  #letReadsPass(first: Waiter): void {
    for (const waiter of this.#untried) {
      this.#untried.delete(waiter);
      if (waiter !== first) this.#attempt(waiter, AS_A_READ);
    }
  }

  /** Returns whether the waiter has had its answer and left the line. */
  #attempt(waiter: Waiter, policy: WaitPolicy): boolean {
    try {
      waiter.resolve(this.#busyHandler.under(policy, waiter.run));
    } catch (error) {
      if (isTransient(error) && monotonicNow() - waiter.since < error.retryForMs) return false;
      waiter.reject(error);
    }
    this.#waiters.delete(waiter);
    this.#untried.delete(waiter);
    return true;
  }
}
