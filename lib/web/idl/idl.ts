// Web IDL's conversions of arguments, as Chromium applies them.

import { isBlob, tagOf, toBytes } from "../../values/mod.ts";

export { isBlob, tagOf, toBytes };

/** A USVString: lone surrogates become U+FFFD. */
export function toUsvString(value: unknown): string {
  return `${value}`.toWellFormed();
}

/** Web IDL's conversion to a string or a sequence of them. */
export function toStrings(value: unknown): string | string[] {
  const isSequence = typeof value === "object" && value !== null && Symbol.iterator in value;
  return isSequence ? Array.from(value as Iterable<unknown>, (item) => `${item}`) : `${value}`;
}

/** An options object; none for null or undefined. */
export function toDictionary<T extends object>(value: T | null | undefined, what: string): Partial<T> {
  if (value === undefined || value === null) return {};
  if (typeof value !== "object" && typeof value !== "function") throw new TypeError(`${what} must be an object`);
  return value;
}

/** One of `allowed`, of which the first is the default. */
export function toEnum<const T extends string>(value: unknown, allowed: readonly T[], what: string): T {
  if (value === undefined) return allowed[0];
  const found = allowed.find((option) => option === `${value}`);
  if (!found) throw new TypeError(`${what} must be one of ${allowed.map((option) => `"${option}"`).join(", ")}`);
  return found;
}

/** An integer, 0 for what is not a finite number. */
export function toInteger(value: unknown): number {
  const number = Math.trunc(+(value as number));
  return Number.isFinite(number) ? number + 0 : 0;
}

/** A `[Clamp] long long`: the nearest integer, and of two that are as near, the even one. */
export function toClamped(value: unknown): number {
  const number = +(value as number) || 0;
  const nearest = Math.round(number);
  return nearest - number === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

/** An `[EnforceRange] unsigned long long`. */
export function toSize(value: unknown, what: string): number {
  const number = Math.trunc(+(value as number));
  if (number >= 0 && number <= Number.MAX_SAFE_INTEGER) return Math.abs(number);
  throw new TypeError(`${what} must be a number from 0 to 2^53 - 1`);
}

/** Whether `value` is a URL, of the runtime or of a DOM. */
export function isUrl(value: unknown): value is URL {
  return value instanceof URL || tagOf(value) === "URL";
}

/** @throws {TypeError} Unless `value` is a Blob. */
export function toBlob(value: unknown, method: string): Blob {
  if (!isBlob(value)) throw new TypeError(`${method}() needs a Blob; wrap text or bytes in new Blob([…])`);
  return value;
}
