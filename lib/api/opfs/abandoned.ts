// Releases the lock of a stream or a handle that a program has dropped without closing it, as browsers do.
import { runtime } from "../../base/mod.ts";
import type { Volume } from "../../buckets/mod.ts";

/**
 * Most are closed well within this time. An object that the collector is asked to watch survives its quick, young
 * collections with all that it refers to, so only those that are still open by then are watched.
 */
const WATCH_AFTER_MS = 50;

const registry = new FinalizationRegistry<() => void>((release) => {
  try {
    release();
  } catch {
    // No one is left to tell, and the lock goes with the store at the latest.
  }
});

/** By the file or draft behind them. */
const recent = new Map<object, { user: object; release: () => void }>();
let isTimerSet = false;

function watchRecent(): void {
  isTimerSet = false;
  for (const [resource, { user, release }] of recent) registry.register(user, release, resource);
  recent.clear();
}

/** Calls `release` if the program drops `user`, to which neither `release` nor `resource` may refer. */
export function releaseIfAbandoned(user: object, resource: object, volume: Volume, release: () => void): void {
  recent.set(resource, { user, release: () => volume.under({ waitMs: 0, isUrgent: true }, release) });
  if (!isTimerSet) runtime.idle(WATCH_AFTER_MS, watchRecent);
  isTimerSet = true;
}

/** Undoes that, for a resource that has been closed. */
export function noteClosed(resource: object): void {
  if (!recent.delete(resource)) registry.unregister(resource);
}
