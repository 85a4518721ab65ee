// The plugin's errors, which are plain objects with a code. Libraries make their own, with codes of their own.

import { FileError, fileError } from "../api/entries/mod.ts";
import { reportUncaught } from "../web/mod.ts";

/** The plugin's FileError. */
export class PluginError {
  code: number | null;
  message: string;

  constructor(code?: number, message = "") {
    this.code = code || null;
    this.message = message;
  }
}

for (const [name, code] of Object.entries(FileError)) Object.assign(PluginError, { [name]: code });

/** What the plugin reports for a failure. */
export function pluginError(error: unknown): PluginError {
  if (error instanceof PluginError) return error;
  const known = fileError(error) as Error;
  return new PluginError(known instanceof FileError ? known.code : FileError.INVALID_MODIFICATION_ERR, known.message);
}

/** The two callbacks that end the arguments of the plugin's methods. */
export type Success<T> = ((result: T) => void) | null | undefined;
export type Failure = Success<PluginError>;

/** Hands the outcome of some work to the callbacks. */
export function answer<T>(work: () => Promise<T>, success: Success<T>, failure: Failure): void {
  for (const callback of [success, failure]) {
    if (callback !== undefined && callback !== null && typeof callback !== "function") {
      throw new TypeError("A callback must be a function");
    }
  }
  new Promise<T>((resolve) => resolve(work()))
    .then((result) => success?.(result), (error) => failure?.(pluginError(error)))
    .catch(reportUncaught);
}
