// Checks of single values, which fail with the code, the class and the message that Node has for each.
import { inspect } from "node:util";
import { nodeError } from "./errors.ts";

export const MAX_INT32 = 2 ** 31 - 1;
export const MAX_UINT32 = 2 ** 32 - 1;

export function typeError(code: string, message: string): Error {
  return nodeError(code, message, TypeError as ErrorConstructor);
}

export function rangeError(code: string, message: string): Error {
  return nodeError(code, message, RangeError as ErrorConstructor);
}

function received(value: unknown): string {
  if (value === null || value === undefined) return `${value}`;
  if (typeof value === "function") return `function ${value.name}`;
  if (typeof value === "object") {
    const name = value.constructor?.name;
    return name ? `an instance of ${name}` : inspect(value, { depth: -1 });
  }
  if (typeof value !== "string") return `type ${typeof value} (${inspect(value)})`;
  const start = value.length > 28 ? `${value.slice(0, 25)}...` : value;
  return `type string (${start.includes("'") ? JSON.stringify(start) : `'${start}'`})`;
}

const roleOf = (name: string) => (name.includes(".") ? "property" : "argument");

/** `wanted` completes "must be", as in "of type number". */
export function wrongType(name: string, wanted: string, value: unknown): Error {
  return typeError(
    "ERR_INVALID_ARG_TYPE",
    `The "${name}" ${roleOf(name)} must be ${wanted}. Received ${received(value)}`,
  );
}

export function wrongValue(name: string, value: unknown, reason = "is invalid"): Error {
  const text = inspect(value);
  const start = text.length > 128 ? `${text.slice(0, 128)}...` : text;
  return typeError("ERR_INVALID_ARG_VALUE", `The ${roleOf(name)} '${name}' ${reason}. Received ${start}`);
}

export function outOfRange(name: string, range: string, value: number | bigint): Error {
  const isLong = Number.isInteger(Number(value)) && Math.abs(Number(value)) > 2 ** 32;
  const text = isLong ? inspect(value).replace(/\B(?=(\d{3})+n?$)/g, "_") : inspect(value);
  return rangeError(
    "ERR_OUT_OF_RANGE",
    `The value of "${name}" is out of range. It must be ${range}. Received ${text}`,
  );
}

export function toInteger(
  value: unknown,
  name: string,
  min = Number.MIN_SAFE_INTEGER,
  max = Number.MAX_SAFE_INTEGER,
): number {
  if (typeof value !== "number") throw wrongType(name, "of type number", value);
  if (!Number.isInteger(value)) throw outOfRange(name, "an integer", value);
  if (value < min || value > max) throw outOfRange(name, `>= ${min} && <= ${max}`, value);
  // This turns -0 into 0.
  return value + 0;
}

export function toBoolean(value: unknown, name: string): boolean {
  if (typeof value !== "boolean") throw wrongType(name, "of type boolean", value);
  return value;
}

export function toText(value: unknown, name: string): string {
  if (typeof value !== "string") throw wrongType(name, "of type string", value);
  return value;
}

export function toObject(value: unknown, name: string): Record<string, unknown> {
  if (typeof value !== "object" || !value || Array.isArray(value)) throw wrongType(name, "of type object", value);
  return value as Record<string, unknown>;
}

export function toFunction(value: unknown, name: string): (...args: unknown[]) => unknown {
  if (typeof value !== "function") throw wrongType(name, "of type function", value);
  return value as (...args: unknown[]) => unknown;
}

export function checkSignal(signal: unknown): void {
  if (signal === undefined || (typeof signal === "object" && signal !== null && "aborted" in signal)) return;
  throw wrongType("options.signal", "an instance of AbortSignal", signal);
}
