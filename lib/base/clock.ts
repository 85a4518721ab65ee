// The one clock for deadlines. It is the runtime's own, so a test's fake timers neither stop it nor move it.
import { runtime } from "./runtime.ts";
import { Atomics, sharedWords } from "./shared_memory.ts";

const sleeper = sharedWords(1);

/** Milliseconds since some moment in the past. It never goes back. */
export function monotonicNow(): number {
  return runtime.now();
}

/** Returns a function that tells whether `milliseconds` have passed since this call. */
export function deadlineIn(milliseconds: number): () => boolean {
  const deadline = monotonicNow() + milliseconds;
  return () => monotonicNow() >= deadline;
}

/** Blocks this thread. */
export function sleep(milliseconds: number): void {
  Atomics.wait(sleeper, 0, 0, milliseconds);
}

/** Resolves after a delay, and keeps the process alive until then. */
export function delay(milliseconds: number): Promise<void> {
  return new Promise((resolve) => runtime.after(milliseconds, resolve));
}
