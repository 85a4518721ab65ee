import { runtime } from "../store/runtime.ts";
import type { Job } from "./job.ts";
import { collect, SHRINK_THRESHOLD } from "./reclaim.ts";
import type { Volume } from "./volume.ts";

/** A chain of calls and callbacks runs on microtasks for this long before timers and I/O get a turn. */
const SLICE_MS = 20;

let sliceEnd = 0;
let turn: Promise<void> | undefined;

/** Resolves in the next turn of the event loop. All who wait share one promise, so they resume in order. */
function nextTurn(): Promise<void> {
  return turn ??= new Promise((resolve) =>
    runtime.nextTurn(() => {
      turn = undefined;
      sliceEnd = 0;
      resolve();
    })
  );
}

/** To be awaited between steps of asynchronous work: nothing, unless the event loop has waited long enough. */
export function breathe(): Promise<void> | undefined {
  const now = performance.now();
  sliceEnd ||= now + SLICE_MS;
  return turn ?? (now > sliceEnd ? nextTurn() : undefined);
}

const isUntidy = (volume: Volume): boolean => volume.loose.pending || volume.removed >= SHRINK_THRESHOLD;

/** Collects what the last operation left, before returning. Inside a transaction, that has to wait. */
export function tidy(volume: Volume): void {
  if (isUntidy(volume) && !volume.db.mode) { for (const _ of collect(volume)); }
}

/** The same, letting the event loop run meanwhile. */
export async function tidyAsync(volume: Volume): Promise<void> {
  if (isUntidy(volume)) { for (const _ of collect(volume)) await breathe(); }
}

/** Runs a job to its end, then collects its garbage. */
export function runSync<T>(volume: Volume, job: Job<T>): T {
  try {
    for (let next = job.next();; next = job.next()) if (next.done) return next.value;
  } finally {
    tidy(volume);
  }
}

/** The same, letting the event loop run between steps. The first step runs at once, so calls take effect in order. */
export async function runAsync<T>(volume: Volume, job: Job<T>): Promise<T> {
  try {
    for (let next = job.next();; next = job.next()) {
      if (next.done) return next.value;
      await breathe();
    }
  } finally {
    if (isUntidy(volume)) await tidyAsync(volume);
    await breathe();
  }
}
