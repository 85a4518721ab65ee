// How long the thread may block while another connection is in the way.
//
// A synchronous call blocks for as long as the fault allows. An asynchronous one lowers the patience, so that the
// fault reaches its waiting line, which tries again from a timer.
import { monotonicNow, sleep } from "./clock.ts";
import { isTransient } from "./fault.ts";

let patience = Infinity;
let mayWrite = true;
/** Whether the outermost action of `withPatience` has committed something; undefined outside one. */
let hasCommitted: boolean | undefined;
let isUrgent = false;

/** Runs `action`, in which a wait for another connection fails after `milliseconds`. */
export function withPatience<T>(milliseconds: number, action: () => T): T {
  const before = patience;
  const isOutermost = hasCommitted === undefined;
  patience = milliseconds;
  hasCommitted ??= false;
  try {
    return action();
  } finally {
    patience = before;
    if (isOutermost) hasCommitted = undefined;
  }
}

/** To be called after each commit. */
export function noteCommit(): void {
  if (hasCommitted === false) hasCommitted = true;
}

/**
 * Whether the current step has committed something. If it failed now it would be run again from its start, so a pause
 * of the connection's own making must not fail it: it could meet the same pause at the same place for ever.
 */
export function isHalfwayThroughStep(): boolean {
  return hasCommitted === true;
}

/** Runs `action`, which lets go of something that others may be waiting for. Its writes wait only for other writers. */
export function urgently<T>(action: () => T): T {
  const before = isUrgent;
  isUrgent = true;
  try {
    return action();
  } finally {
    isUrgent = before;
  }
}

/** True inside `urgently`. */
export function isWriteUrgent(): boolean {
  return isUrgent;
}

/** Runs `action`, which finds the store busy if it tries to write. This lets a read pass writes that are waiting. */
export function withoutWriting<T>(action: () => T): T {
  mayWrite = false;
  try {
    return withPatience(0, action);
  } finally {
    mayWrite = true;
  }
}

/** False inside `withoutWriting`. */
export function isWritingAllowed(): boolean {
  return mayWrite;
}

/**
 * Repeats `action` while it fails for a reason that may pass. SQLite's own handler backs off to 100 ms between tries,
 * which lets a busy writer starve the rest; short random waits hit the gaps between its transactions.
 */
export function retryWhileBusy<T>(action: () => T): T {
  let firstFailure: number | undefined;
  while (true) {
    try {
      return action();
    } catch (error) {
      if (!isTransient(error)) throw error;
      firstFailure ??= monotonicNow();
      if (monotonicNow() - firstFailure >= Math.min(patience, error.retryForMs)) throw error;
      sleep(0.1 + Math.random() * 0.8);
    }
  }
}
