// Releases the lock of a stream or a handle that a program has dropped without closing it, as browsers do.
import { runtime, urgently, withPatience } from "../../base/mod.ts";

/**
 * Most are closed well within this time. An object that the collector is asked to watch survives its quick, young
 * collections with all that it refers to, so only those that are still open by then are watched.
 */
const WATCH_AFTER_MS = 50;

const registry = new FinalizationRegistry<() => void>((release) => {
  try {
    withPatience(0, () => urgently(release));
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
export function releaseIfAbandoned(user: object, resource: object, release: () => void): void {
  recent.set(resource, { user, release });
  if (!isTimerSet) runtime.idle(WATCH_AFTER_MS, watchRecent);
  isTimerSet = true;
}

/** Undoes that, for a resource that has been closed. */
export function noteClosed(resource: object): void {
  if (!recent.delete(resource)) registry.unregister(resource);
}
