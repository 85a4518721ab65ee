// Key paths: https://w3c.github.io/IndexedDB/#key-path-construct

import { quote } from "../../base/mod.ts";
import { defineOwn, isBlob } from "../../web/mod.ts";
import { encodeKey } from "./keys.ts";

/** One path, or several whose keys make an array. */
export type KeyPath = string | readonly string[];

/** What a path leads to when the value has nothing there. */
export const MISSING = Symbol("missing");

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*$/u;

/** Web IDL's conversion to a string or a sequence of them. */
export function toStrings(value: unknown): string | string[] {
  const isSequence = typeof value === "object" && value !== null && Symbol.iterator in value;
  return isSequence ? Array.from(value as Iterable<unknown>, (item) => `${item}`) : `${value}`;
}

/** @throws {DOMException} SyntaxError unless it is a valid key path. */
export function assertKeyPath(keyPath: KeyPath): void {
  const paths = typeof keyPath === "string" ? [keyPath] : keyPath;
  const isValid = (path: string) => path === "" || path.split(".").every((name) => IDENTIFIER.test(name));
  if (paths.length > 0 && paths.every(isValid)) return;
  throw new DOMException(`${quote(`${keyPath}`)} is not a key path: use names with dots between them`, "SyntaxError");
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

function property(value: unknown, name: string): unknown {
  if (typeof value === "string") return name === "length" ? value.length : MISSING;
  if (!isObject(value)) return MISSING;
  const isOfBlob = () => ["size", "type", "name", "lastModified"].includes(name) && isBlob(value);
  const found = Object.hasOwn(value, name) || isOfBlob() ? value[name] : undefined;
  return found === undefined && !Object.hasOwn(value, name) ? MISSING : found;
}

/** What a key path leads to in a cloned value. */
export function evaluate(value: unknown, keyPath: KeyPath): unknown {
  if (typeof keyPath !== "string") {
    const parts = keyPath.map((path) => evaluate(value, path));
    return parts.includes(MISSING) ? MISSING : parts;
  }
  if (keyPath === "") return value;
  return keyPath.includes(".") ? keyPath.split(".").reduce(property, value) : property(value, keyPath);
}

/** Whether a generated key could be put at a path of a value. */
export function canInject(value: unknown, keyPath: string): boolean {
  for (const name of keyPath.split(".").slice(0, -1)) {
    if (!isObject(value)) return false;
    if (!Object.hasOwn(value, name)) return true;
    value = value[name];
  }
  return isObject(value);
}

export function inject(value: unknown, keyPath: string, key: number): void {
  const names = keyPath.split(".");
  let target = value as Record<string, unknown>;
  for (const name of names.slice(0, -1)) {
    if (!Object.hasOwn(target, name)) defineOwn(target, name, {});
    target = target[name] as Record<string, unknown>;
  }
  defineOwn(target, names.at(-1)!, key);
}

/** A key for an index, which skips what is no key, or too large a one. */
function indexKey(value: unknown): string[] {
  try {
    const key = encodeKey(value);
    return key === undefined ? [] : [key];
  } catch {
    return [];
  }
}

/** The keys under which an index has a value. */
export function indexKeys(value: unknown, index: { keyPath: KeyPath; multiEntry: boolean }): string[] {
  const found = evaluate(value, index.keyPath);
  return index.multiEntry && Array.isArray(found) ? [...new Set(found.flatMap(indexKey))] : indexKey(found);
}
