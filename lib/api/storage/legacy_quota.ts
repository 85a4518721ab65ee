// The quota objects that came with the Entries API.
import type { Pool } from "../../buckets/mod.ts";
import { callAsync, type Context, reportUncaught, toSize } from "../../web/mod.ts";
import { mayPersist } from "./storage_manager.ts";

/** `navigator.webkitTemporaryStorage` and `navigator.webkitPersistentStorage`. */
export interface DeprecatedStorageQuota {
  /**
   * Reports the bytes used and the quota.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://www.w3.org/TR/2012/WD-quota-api-20120703/
   */
  queryUsageAndQuota(): Promise<{ usage: number; quota: number }>;
  /** The same, with callbacks. */
  queryUsageAndQuota(success: ((usage: number, quota: number) => void) | null, failure?: (error: Error) => void): void;
  /**
   * Asks for a quota, and reports how much of it is granted. Only the persistent one can be raised, by consent.
   *
   * @throws {TypeError} If `bytes` is negative or not a number.
   * @see https://www.w3.org/TR/2012/WD-quota-api-20120703/
   */
  requestQuota(bytes: number): Promise<number>;
  /** The same, with callbacks. */
  requestQuota(bytes: number, success: ((granted: number) => void) | null, failure?: (error: Error) => void): void;
}

type Callback = (...results: unknown[]) => void;

function toCallback(value: unknown): Callback | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value !== "function") throw new TypeError("A callback must be a function");
  return value as Callback;
}

/** Hands an outcome to the callbacks, or with none returns it as a promise. `spread` gives the arguments of a success. */
function answer<T>(
  callbacks: unknown[],
  start: () => Promise<T>,
  spread: (result: T) => unknown[],
): Promise<T> | undefined {
  const success = toCallback(callbacks[0]);
  const failure = toCallback(callbacks[1]);
  if (!success && !failure) return start();
  start().then((result) => success?.(...spread(result)), (error) => failure?.(error)).catch(reportUncaught);
}

/** As in Chromium, asking for less than the quota leaves it alone. */
async function requestQuota(context: Context, pool: Pool, bytes: number): Promise<number> {
  const { shelf } = context;
  const allowed = pool === "temporary" || await mayPersist(context, bytes);
  return await callAsync(shelf, () => {
    const { quota } = shelf.estimate(pool);
    if (!allowed) return context.persistentAllowed ? Math.min(bytes, quota) : 0;
    if (pool === "temporary" || bytes <= quota) return Math.min(bytes, quota);
    shelf.setQuotas({ [pool]: bytes });
    return bytes;
  });
}

/** The quota object for one of an origin's two pools. */
export function createStorageQuota(context: Context, pool: Pool): DeprecatedStorageQuota {
  const { shelf } = context;
  return {
    queryUsageAndQuota: (...callbacks: unknown[]) =>
      answer(callbacks, () => callAsync(shelf, () => shelf.estimate(pool)), ({ usage, quota }) => [usage, quota]),
    requestQuota(bytes: number, ...callbacks: unknown[]) {
      const size = toSize(bytes, "A quota");
      return answer(callbacks, () => requestQuota(context, pool, size), (granted) => [granted]);
    },
  } as DeprecatedStorageQuota;
}

/** `webkitStorageInfo`, which offers the same methods with the type of storage as their first argument. */
export function createStorageInfo(temporary: DeprecatedStorageQuota, persistent: DeprecatedStorageQuota): object {
  const forward = (method: keyof DeprecatedStorageQuota) => (type: number, ...rest: unknown[]) => {
    const target = [temporary, persistent][type];
    if (!target) throw new TypeError("The type of storage is TEMPORARY (0) or PERSISTENT (1)");
    return Reflect.apply(target[method], target, rest);
  };
  return {
    TEMPORARY: 0,
    PERSISTENT: 1,
    queryUsageAndQuota: forward("queryUsageAndQuota"),
    requestQuota: forward("requestQuota"),
  };
}
