// What the objects of a view need of it.
import type { Job } from "../../base/mod.ts";
import type { Place } from "../../files/mod.ts";

/** Calls one of the operations, as a promise. */
export type Call = <T>(name: string, ...args: unknown[]) => Promise<T>;

export type Done = (error?: Error | null) => void;

/** The way into one view. It leads to the store, so an object keeps it in a private field or a closure. */
export interface Door {
  readonly call: Call;
  /** One of the operations, as a job. */
  job<T>(name: string, ...args: unknown[]): Job<T>;
  run<T>(job: Job<T>): T;
  runAsync<T>(job: Job<T>): Promise<T>;
  /** Acts on what is at a path. A refusal is an error of the system call `name`. */
  at<T>(name: string, path: string, action: (place: Place) => T): Job<T>;
  isClosed(): boolean;
}
