// How the Entries API calls the core, and hands outcomes to callbacks.
import type { Job } from "../../base/mod.ts";
import { type ErrorNames, type Owner, ownRealm, reportUncaught, runAsync } from "../../web/mod.ts";
import { type FileError, fileError } from "./file_error.ts";

/** Receives the result of an asynchronous method. */
export type Callback<T> = ((result: T) => void) | { handleEvent(result: T): void };

/** Receives the error of an asynchronous method. */
export type ErrorCallback = Callback<FileError>;

/** The trailing arguments of an asynchronous method when it is used with callbacks. */
export type Callbacks<T> = [successCallback: Callback<T> | null | undefined, errorCallback?: ErrorCallback | null];

/** An operation, with the error names in which it departs from the usual ones. */
export interface Call<T> {
  owner: Owner;
  job: Job<T>;
  names?: ErrorNames;
}

/** Makes a call for a Sync twin. */
export function performSync<T>({ owner, job, names }: Call<T>): T {
  try {
    return owner.volume.run(job);
  } catch (error) {
    throw fileError(error, names);
  }
}

/** Makes a call for an asynchronous method. */
export function perform<T>({ owner, job, names }: Call<T>): Promise<T> {
  return ownRealm.answer(runAsync(owner, job)).catch((error) => {
    throw fileError(error, names);
  });
}

function invoke<T>(callback: Callback<T> | null | undefined, value: T): void {
  try {
    if (typeof callback === "function") callback(value);
    else callback?.handleEvent(value);
  } catch (error) {
    reportUncaught(error);
  }
}

/** Starts an asynchronous method, and hands its outcome to the callbacks, or with none returns it as a promise. */
export function deliver<T>(callbacks: readonly unknown[], start: () => Promise<T>): Promise<T> | undefined {
  const [success, failure] = callbacks as Callbacks<T>;
  for (const callback of [success, failure]) {
    if (callback !== undefined && typeof callback !== "function" && typeof callback !== "object") {
      throw new TypeError("A callback must be a function");
    }
  }
  const outcome = start();
  // This also marks the promise as handled: programs written for browsers ignore failures by passing no callbacks.
  outcome.then((value) => invoke(success, value), (error) => invoke(failure, error));
  return success || failure ? undefined : outcome;
}
