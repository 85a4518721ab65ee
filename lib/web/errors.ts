// Calling the core from a web API, with the errors that a browser would give.
import { Fault, type FaultKind, type Job, step } from "../base/mod.ts";
import { keyText, type Volume } from "../buckets/mod.ts";
import type { StorageKey } from "../store/mod.ts";
import { ownRealm } from "./realm.ts";

/** Error names for some kinds of fault, where a door or a method departs from the usual ones. */
export type ErrorNames = Partial<Record<FaultKind, string>>;

const NAMES: Record<FaultKind, string> = {
  "not-found": "NotFoundError",
  "exists": "InvalidModificationError",
  "not-a-directory": "TypeMismatchError",
  "is-a-directory": "TypeMismatchError",
  "not-empty": "InvalidModificationError",
  "invalid-move": "InvalidModificationError",
  "bad-name": "TypeError",
  "name-too-long": "TypeError",
  "directory-full": "QuotaExceededError",
  "quota": "QuotaExceededError",
  "disk-full": "QuotaExceededError",
  "too-many-open": "QuotaExceededError",
  "lock-lost": "InvalidStateError",
  "locked": "NoModificationAllowedError",
  "busy": "NoModificationAllowedError",
  "read-only": "NoModificationAllowedError",
  "closed": "InvalidStateError",
  "gone": "InvalidStateError",
  "changed": "NotReadableError",
  "damaged": "NotReadableError",
  "not-a-store": "NotReadableError",
  "newer-store": "NotSupportedError",
  "io": "NotReadableError",
  "bad-url": "EncodingError",
  "bad-input": "TypeError",
  "security": "SecurityError",
};

/** The name that Chromium gives this fault. */
export function errorName(fault: Fault, names?: ErrorNames): string {
  return names?.[fault.kind] ?? NAMES[fault.kind];
}

/** A fault as the DOMException or TypeError that a browser would throw. Other errors pass through. */
export function webError(error: unknown, names?: ErrorNames): unknown {
  if (!(error instanceof Fault)) return error;
  const name = errorName(error, names);
  if (name === "TypeError") return new TypeError(error.message);
  const { QuotaExceededError } = globalThis as { QuotaExceededError?: new (message: string) => DOMException };
  return name === "QuotaExceededError" && QuotaExceededError
    ? new QuotaExceededError(error.message)
    : new DOMException(error.message, name);
}

/** Calls into the core from a synchronous method. */
export function callSync<T>(action: () => T, names?: ErrorNames): T {
  try {
    return action();
  } catch (error) {
    throw webError(error, names);
  }
}

/** Whose storage a call works on: a shelf, a bucket or its files. */
export interface Owner {
  readonly volume: Volume;
  readonly key: StorageKey;
}

/** Runs a job as part of an asynchronous method. One origin's jobs take effect in the order in which they are started. */
export function runAsync<T>({ volume, key }: Owner, job: Job<T>): Promise<T> {
  return volume.runAsync(job, keyText(key));
}

/** Runs one step in that same order, but at once. Returns false if it would have to wait. */
export function tryNow({ volume, key }: Owner, run: () => unknown): boolean {
  return volume.tryNow(run, keyText(key));
}

/** Calls into the core from an asynchronous method, with a job or with the one step of one. The answer comes in a task. */
export function callAsync<T>(owner: Owner, work: Job<T> | (() => T), names?: ErrorNames): Promise<T> {
  const job = typeof work === "function" ? step(work) : work;
  return ownRealm.answer(runAsync(owner, job)).catch((error) => {
    throw webError(error, names);
  });
}
