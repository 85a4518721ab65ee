// Keys, as text that sorts as they do: https://w3c.github.io/IndexedDB/#key-construct
//
// A key is a digit for its type, its content, and an end mark: "3abc␁" for a string, "53a␁3b␁␁" for an array of two.
// So no key is the beginning of another, and an index entry can be one key followed by another.

import { runtime } from "../base/mod.ts";
import { END, escapeText, unescapeText } from "../records/mod.ts";
import { defineOwn, tagOf, toBytes } from "../values/mod.ts";

const NUMBER = "1";
const DATE = "2";
const STRING = "3";
const BINARY = "4";
const ARRAY = "5";
const MAX_DEPTH = 2000;
const MAX_LENGTH = 1024 * 1024;
/** Digits of six bits count from here, and bytes likewise. */
const ZERO = 0x30;

const bits = new DataView(new ArrayBuffer(8));

/** The bits of a double, changed so that they sort as the numbers do, in six-bit digits without the last zeros. */
function encodeNumber(value: number): string {
  bits.setFloat64(0, value + 0);
  const flip = bits.getInt32(0) >> 31;
  let high = (bits.getInt32(0) ^ (flip | 0x80000000)) >>> 0;
  let low = (bits.getInt32(4) ^ flip) >>> 0;
  let text = "";
  while (high !== 0 || low !== 0) {
    text += String.fromCharCode(ZERO + (high >>> 26));
    high = (high << 6 | low >>> 26) >>> 0;
    low = low << 6 >>> 0;
  }
  return text;
}

function decodeNumber(text: string, start: number, end: number): number {
  let high = 0;
  let low = 0;
  for (let at = end - 1; at >= start; at--) {
    low = low >>> 6 | high << 26;
    high = high >>> 6 | (text.charCodeAt(at) - ZERO) << 26;
  }
  const flip = ~high >> 31;
  bits.setInt32(0, high ^ (flip | 0x80000000));
  bits.setInt32(4, low ^ flip);
  return bits.getFloat64(0);
}

export function dataError(message: string): DOMException {
  return new DOMException(message, "DataError");
}

function assertWithinLimit(length: number): void {
  if (length > MAX_LENGTH) throw dataError(`A key has at most ${MAX_LENGTH} characters or bytes`);
}

/** The bytes of a buffer or a view that can be a key. */
function bytesOf(value: object): Uint8Array | undefined {
  const buffer = (ArrayBuffer.isView(value) ? value.buffer : value) as ArrayBuffer;
  if (tagOf(buffer) !== "ArrayBuffer") return undefined;
  try {
    // This throws for a detached one.
    new Uint8Array(buffer, 0, 0);
    return toBytes(value);
  } catch {
    return undefined;
  }
}

function encodeArray(array: unknown[], above: unknown[]): string | undefined {
  if (above.length >= MAX_DEPTH) throw dataError(`A key is nested at most ${MAX_DEPTH} deep`);
  if (above.includes(array) || runtime.builtin("node:util").types.isProxy(array)) return undefined;
  above.push(array);
  let text = ARRAY;
  for (let index = 0, { length } = array; index < length; index++) {
    const item = Object.hasOwn(array, index) ? encodeKey(array[index], above) : undefined;
    if (item === undefined) return undefined;
    text += item;
    assertWithinLimit(text.length);
  }
  above.pop();
  return text + END;
}

/**
 * The key that a value stands for, unless it is none.
 *
 * @throws {DOMException} DataError if it is past a limit.
 */
export function encodeKey(value: unknown, above?: unknown[]): string | undefined {
  if (typeof value === "number") return Number.isNaN(value) ? undefined : NUMBER + encodeNumber(value) + END;
  if (typeof value === "string") {
    assertWithinLimit(value.length);
    return STRING + escapeText(value) + END;
  }
  if (typeof value !== "object" || value === null) return undefined;
  if (Array.isArray(value)) return encodeArray(value, above ?? []);
  if (tagOf(value) === "Date") {
    const time = Date.prototype.getTime.call(value);
    return Number.isNaN(time) ? undefined : DATE + encodeNumber(time) + END;
  }
  const bytes = bytesOf(value);
  if (!bytes) return undefined;
  assertWithinLimit(bytes.length);
  return BINARY + bytes.reduce((text, byte) => text + String.fromCharCode(ZERO + byte), "") + END;
}

/** Whether all the parts of a cloned value are keys, however long or deep it is. */
export function isKeyOfAnySize(value: unknown): boolean {
  // A Set's iterator also visits what is added meanwhile, and visits a shared part once.
  const parts = new Set([value]);
  for (const part of parts) {
    if (Array.isArray(part)) {
      for (const item of part) {
        if (item === undefined) return false;
        parts.add(item);
      }
      continue;
    }
    const hasLength = typeof part === "string" || bytesOf(Object(part)) !== undefined;
    if (!hasLength && encodeKey(part) === undefined) return false;
  }
  return true;
}

/** @throws {DOMException} DataError unless the value is a key. */
export function toKey(value: unknown): string {
  const key = encodeKey(value);
  if (key !== undefined) return key;
  throw dataError("A key is a number, a date, a string, a buffer, or an array of keys");
}

/** Whether a value has one of the types of keys, valid or not. */
export function looksLikeKey(value: unknown): boolean {
  return typeof value !== "object" || Array.isArray(value) || ArrayBuffer.isView(value) ||
    ["Date", "ArrayBuffer"].includes(tagOf(value));
}

/**
 * Where the key that begins at `start` ends.
 *
 * @throws {DOMException} DataError if it does not, as in a damaged archive.
 */
export function endOfKey(text: string, start = 0): number {
  if (text[start] !== ARRAY) {
    const mark = text.indexOf(END, start);
    if (mark < 0) throw dataError("A stored key has been cut short");
    return mark + 1;
  }
  let at = start + 1;
  while (text[at] !== END) at = endOfKey(text, at);
  return at + 1;
}

/** Decodes the array that begins at `position.at`, and moves that past it. So each part is read once, however deep. */
function decodeArray(text: string, position: { at: number }): unknown[] {
  const array: unknown[] = [];
  position.at++;
  while (text[position.at] !== END) {
    const start = position.at;
    const isArray = text[start] === ARRAY;
    defineOwn(array, array.length, isArray ? decodeArray(text, position) : decodeKey(text, start));
    if (!isArray) position.at = endOfKey(text, start);
  }
  position.at++;
  return array;
}

/** A new value for the key that begins at `start`. */
export function decodeKey(text: string, start = 0): unknown {
  if (text[start] === ARRAY) return decodeArray(text, { at: start });
  const end = endOfKey(text, start) - 1;
  const type = text[start++];
  if (type === NUMBER) return decodeNumber(text, start, end);
  if (type === DATE) return new Date(decodeNumber(text, start, end));
  if (type === STRING) return unescapeText(text.slice(start, end));
  return Uint8Array.from(text.slice(start, end), (digit) => digit.charCodeAt(0) - ZERO).buffer;
}

/** The number that a key is, if it is one. */
export function numberOfKey(key: string): number | undefined {
  return key[0] === NUMBER ? decodeNumber(key, 1, key.length - 1) : undefined;
}
