// How long a connection may block its thread while another is in the way.
//
// A synchronous call blocks for as long as the fault allows. An asynchronous one passes a short wait, so that the fault
// reaches its waiting line, which tries again from a timer.
import { monotonicNow, sleep } from "../clock.ts";
import { isTransient } from "../fault.ts";

/** How some work waits. What it leaves out stays as it is in the work around it. */
export interface WaitPolicy {
  /** A wait for another connection fails after this long. */
  readonly waitMs?: number;
  /** It lets go of something that others may be waiting for, so its writes wait only for other writers. */
  readonly isUrgent?: boolean;
  /** If false, it finds the store busy when it tries to write. This lets a read pass writes that are waiting. */
  readonly mayWrite?: boolean;
}

/** For work that no caller is waiting for, and that can be tried again. */
export const NO_WAIT: WaitPolicy = { waitMs: 0 };

const BLOCKING: Required<WaitPolicy> = { waitMs: Infinity, isUrgent: false, mayWrite: true };

/** The policy that is in force on one connection. */
export class BusyHandler {
  #policy = BLOCKING;
  #hasCommitted = false;

  get policy(): Required<WaitPolicy> {
    return this.#policy;
  }

  /** Runs `action`, and all the transactions in it, under a policy. */
  under<T>(policy: WaitPolicy, action: () => T): T {
    const outer = this.#policy;
    const { waitMs = outer.waitMs, isUrgent = outer.isUrgent, mayWrite = outer.mayWrite } = policy;
    this.#policy = { waitMs, isUrgent, mayWrite };
    try {
      return action();
    } finally {
      this.#policy = outer;
      if (outer === BLOCKING) this.#hasCommitted = false;
    }
  }

  /** To be called after each commit. */
  noteCommit(): void {
    this.#hasCommitted = this.#policy !== BLOCKING;
  }

  /**
   * Whether the current step has committed something. If it failed now it would be run again from its start, so a pause
   * of the connection's own making must not fail it: it could meet the same pause at the same place for ever.
   */
  get isHalfwayThroughStep(): boolean {
    return this.#hasCommitted;
  }

  /**
   * Repeats `action` while it fails for a reason that may pass. SQLite's own handler backs off to 100 ms between tries,
   * which lets a busy writer starve the rest; short random waits hit the gaps between its transactions.
   */
  retry<T>(action: () => T): T {
    let firstFailure: number | undefined;
    while (true) {
      try {
        return action();
      } catch (error) {
        if (!isTransient(error)) throw error;
        firstFailure ??= monotonicNow();
        if (monotonicNow() - firstFailure >= Math.min(this.#policy.waitMs, error.retryForMs)) throw error;
        sleep(0.1 + Math.random() * 0.8);
      }
    }
  }
}
