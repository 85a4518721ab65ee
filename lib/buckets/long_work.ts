// Work that is too long for one transaction: it is built aside, in batches, and takes effect in one commit.
import { drive, type Job, step } from "../base/mod.ts";
import type { StorageKey } from "../store/mod.ts";
import { ensureOrigin } from "./creation.ts";
import { goneFault } from "./live_buckets.ts";
import { assertNotFrozen } from "./locks/locks.ts";
import { keyText } from "./storage_key.ts";
import type { Volume } from "./volume.ts";

/** How often the work is tried while others may change its source, before they are locked out. */
const OPTIMISTIC_TRIES = 2;

/** Thrown by long work that finds its source changed between two batches. It has cleaned up, and can start again. */
export class SourceChanged extends Error {}

/** Runs the work to its end with the origin frozen, so that other connections' changes to its files wait. */
function runExclusively<T>(volume: Volume, key: StorageKey, attempt: () => Job<T>): T {
  const origin = volume.write((tx) => {
    const { id } = ensureOrigin(tx, key);
    assertNotFrozen(tx, id);
    tx.locks.freeze(id, tx.holders.announce());
    return id;
  });
  try {
    return volume.under({ waitMs: Infinity }, () => drive(attempt()));
  } catch (error) {
    // Only eviction, expiry or clearing can have got past the freeze.
    throw error instanceof SourceChanged ? goneFault() : error;
  } finally {
    volume.background.cleanUp((tx) => tx.locks.thaw(origin, volume.id));
  }
}

function* untilUndisturbed<T>(volume: Volume, key: StorageKey, attempt: () => Job<T>): Job<T> {
  for (let tries = 0; tries < OPTIMISTIC_TRIES; tries++) {
    try {
      return yield* attempt();
    } catch (error) {
      if (!(error instanceof SourceChanged)) throw error;
    }
  }
  return yield* step(() => runExclusively(volume, key, attempt));
}

/**
 * Runs long work whose source belongs to `key`. An origin's long jobs take turns, which bounds what they hold aside.
 *
 * If the source keeps changing, the last try has the origin to itself: this thread does nothing else, and other
 * connections' changes to that origin's files wait. Other origins are not held up, since the batches stay short.
 */
export function longWork<T>(volume: Volume, key: StorageKey, attempt: () => Job<T>): Job<T> {
  return volume.turns.take(keyText(key), untilUndisturbed(volume, key, attempt));
}
