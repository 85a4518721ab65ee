// The options of a store, and their checks.
import type { VolumeOptions } from "../buckets/mod.ts";
import type { NameRule } from "../files/mod.ts";
import { type Consent, toDictionary, toEnum } from "../web/mod.ts";
import { warnOfUnknownOptions } from "./unknown_options.ts";

/** The options of {@link openStore}. */
export interface StoreOptions {
  /**
   * Bytes that each origin may keep in its persistent file system, and again in all the rest. The store remembers it
   * for the CLI and the mount, until it is given null. A quota stored for one origin overrides it. Default: 32 GiB.
   */
  quota?: number | null;
  /** Bytes in the whole store past which eviction starts. It is remembered likewise. Default: no eviction. */
  capacity?: number | null;
  /**
   * The name rule of file systems made from now on. Default: portable for temporary and persistent, web for the rest.
   */
  names?: NameRule;
  /** With "strict", acknowledged writes survive power loss as well as the death of the process. Default: "relaxed". */
  durability?: "relaxed" | "strict";
  /** Opens an existing store, and refuses every change. */
  readOnly?: boolean;
  /**
   * Stands for the user's consent to keeping `size` bytes from eviction, or to a larger persistent quota. Default: yes.
   */
  allowPersistent?: (origin: string, size: number) => boolean | PromiseLike<boolean>;
  /** Stands for the user's consent to an embedded origin's use of its first-party storage. Default: no. */
  allowStorageAccess?: (origin: string, topLevelSite: string) => boolean | PromiseLike<boolean>;
  /** The clock, in milliseconds since 1970, for modification times and expiry. Default: `Date.now`. */
  now?: () => number;
}

const OPTION_NAMES: readonly (keyof StoreOptions)[] = [
  "quota",
  "capacity",
  "names",
  "durability",
  "readOnly",
  "allowPersistent",
  "allowStorageAccess",
  "now",
];

/** What stands for the user where the options name no one. */
export const DEFAULT_CONSENT: Consent = { allowPersistent: () => true, allowStorageAccess: () => false };

/**
 * A quota or a capacity. Null, which removes one, and undefined, which leaves it alone, pass through.
 *
 * @throws {TypeError} If `value` is anything else but a number of bytes.
 */
export function toLimit(value: unknown, what: string): number | null | undefined {
  if (value === undefined || value === null) return value;
  if (typeof value === "number" && value >= 0 && Number.isFinite(value)) return Math.floor(value);
  throw new TypeError(`${what} must be a finite number of bytes, 0 or more`);
}

function optional<T>(value: T | undefined, type: "function" | "boolean", name: string): T | undefined {
  const actual: string = typeof value;
  if (value !== undefined && actual !== type) throw new TypeError(`The ${name} option must be a ${type}`);
  return value;
}

/** @throws {TypeError} If an option has a wrong type or value. */
export function parseOptions(given: StoreOptions | undefined): { volume: VolumeOptions; consent: Consent } {
  const options = toDictionary(given, "The options");
  // Other SQLite libraries spell it this way, and ignoring it would leave the store writable.
  if ("readonly" in options) throw new TypeError("The option is spelled readOnly");
  warnOfUnknownOptions(options, OPTION_NAMES, "openStore()");
  return {
    volume: {
      quota: toLimit(options.quota, "The quota option"),
      capacity: toLimit(options.capacity, "The capacity option"),
      names: options.names === undefined
        ? undefined
        : toEnum(options.names, ["portable", "web"] as const, "The names option"),
      strict: toEnum(options.durability, ["relaxed", "strict"], "The durability option") === "strict",
      readOnly: optional(options.readOnly, "boolean", "readOnly"),
      now: optional(options.now, "function", "now"),
    },
    consent: {
      allowPersistent: optional(options.allowPersistent, "function", "allowPersistent") ??
        DEFAULT_CONSENT.allowPersistent,
      allowStorageAccess: optional(options.allowStorageAccess, "function", "allowStorageAccess") ??
        DEFAULT_CONSENT.allowStorageAccess,
    },
  };
}
