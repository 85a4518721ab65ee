/**
 * An operation that may take several transactions. It yields between them, never inside one, so the same code serves
 * a synchronous caller, who drives it to the end, and an asynchronous one, who lets the event loop run at each yield.
 */
export type Job<T> = Generator<void, T, void>;

/** How long one transaction of a job keeps working. */
export const BATCH_MS = 15;

/** A job of one step. */
// deno-lint-ignore require-yield
export function* step<T>(action: () => T): Job<T> {
  return action();
}
