// Shares the thread between the library's asynchronous work and the program's timers and I/O.
import { monotonicNow } from "../clock.ts";
import { runtime } from "../runtime.ts";

/** A chain of calls and callbacks runs on microtasks for this long before timers and I/O get a turn. */
const SLICE_MS = 8;

let sliceEnd = 0;
let turn: Promise<void> | undefined;

/** Resolves in the next turn of the event loop. All who wait share one promise, so they resume in order. */
export function nextTurn(): Promise<void> {
  turn ??= new Promise((resolve) =>
    runtime.nextTurn(() => {
      turn = undefined;
      sliceEnd = monotonicNow() + SLICE_MS;
      resolve();
    })
  );
  return turn;
}

const resolved = Promise.resolve();

/** Runs `action` once the microtasks that are queued, and all that they queue, have run: where a browser's task ends. */
export function whenMicrotasksEnd(action: () => void): void {
  resolved.then(() => runtime.nextTick(action));
}

/** To be awaited between steps of asynchronous work: nothing, unless the event loop has waited long enough. */
export function yieldIfDue(): Promise<void> | undefined {
  const now = monotonicNow();
  sliceEnd ||= now + SLICE_MS;
  return turn ?? (now > sliceEnd ? nextTurn() : undefined);
}
