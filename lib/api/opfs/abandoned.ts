// Cleaning up after streams and handles that were never closed.
import { withPatience } from "../../base/mod.ts";

/** Releases the lock of a stream or a handle that a program has dropped without closing it, as browsers do. */
export const abandoned: FinalizationRegistry<() => void> = new FinalizationRegistry((release) => {
  try {
    withPatience(0, release);
  } catch {
    // No one is left to tell, and the lock goes with the store at the latest.
  }
});
