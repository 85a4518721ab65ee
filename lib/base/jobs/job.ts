// Operations that are written once and run either way: to the end at once, or with the event loop running meanwhile.

/** One piece of a job. */
export interface Step<T = unknown> {
  /** Does the work. If it finds the store busy it is run again from its start, so a repeat must do no harm. */
  run(): T;
  /** What an asynchronous caller does instead, such as reading a Blob. */
  runAsync?(): Promise<T>;
}

/** An operation as a generator of steps. It uses the store only inside them, and never yields in a transaction. */
export type Job<T> = Generator<Step, T, unknown>;

/** How long one transaction of a job keeps working. */
export const BATCH_MS = 12;

/** A job of one step. */
export function* step<T>(run: () => T, runAsync?: () => Promise<T>): Job<T> {
  return (yield { run, runAsync }) as T;
}

/** The same job, with all of its synchronous work done inside `wrap`. */
export function* wrapSteps<T>(job: Job<T>, wrap: <R>(action: () => R) => R): Job<T> {
  let next = wrap(() => job.next());
  while (!next.done) {
    const { run, runAsync } = next.value;
    let result: unknown;
    try {
      result = yield { run: () => wrap(run), runAsync };
    } catch (error) {
      next = wrap(() => job.throw(error));
      continue;
    }
    next = wrap(() => job.next(result));
  }
  return next.value;
}

/** Runs a job to its end, blocking the thread. */
export function drive<T>(job: Job<T>): T {
  let next = job.next();
  while (!next.done) {
    let result;
    try {
      result = next.value.run();
    } catch (error) {
      next = job.throw(error);
      continue;
    }
    next = job.next(result);
  }
  return next.value;
}

/** Work that mostly needs no step. It then has its result at once, which costs far less than a generator. */
export type MaybeJob<T> = Job<T> | { readonly result: T };

/** The same as a job in any case. */
export function* asJob<T>(work: MaybeJob<T>): Job<T> {
  return "result" in work ? work.result : yield* work;
}
