// Key paths: https://w3c.github.io/IndexedDB/#key-path-construct

import { quote } from "../base/mod.ts";
import { defineOwn, isBlob } from "../values/mod.ts";
import { encodeKey, isKeyOfAnySize } from "./keys.ts";

/** One path, or several whose keys make an array. */
export type KeyPath = string | readonly string[];

/** What a path leads to when the value has nothing there. */
export const MISSING = Symbol("missing");

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*$/u;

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

/** The properties at which some key paths begin. Undefined if one of them is the value itself. */
export function firstNamesOf(keyPaths: readonly (KeyPath | null)[]): string[] | undefined {
  const names = keyPaths.flatMap((keyPath) => keyPath ?? []).map((path) => path.split(".")[0]);
  return names.includes("") ? undefined : names;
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

export function inject(value: unknown, keyPath: string, key: unknown): void {
  const names = keyPath.split(".");
  let target = value as Record<string, unknown>;
  for (const name of names.slice(0, -1)) {
    if (!Object.hasOwn(target, name)) defineOwn(target, name, {});
    target = target[name] as Record<string, unknown>;
  }
  defineOwn(target, names.at(-1)!, key);
}

/** What an index needs of its schema to find its keys. */
interface IndexPath {
  readonly keyPath: KeyPath;
  readonly multiEntry: boolean;
}

function keysAt(value: unknown, index: IndexPath, encode: (found: unknown) => string | undefined): string[] {
  const found = evaluate(value, index.keyPath);
  if (index.multiEntry && Array.isArray(found)) return [...new Set(found.flatMap((item) => encode(item) ?? []))];
  const key = encode(found);
  return key === undefined ? [] : [key];
}

/**
 * The keys under which an index is to have a value. It skips what is no key.
 *
 * @throws {DOMException} DataError if one is past a limit.
 */
export function indexKeys(value: unknown, index: IndexPath): string[] {
  return keysAt(value, index, (found) => {
    try {
      return encodeKey(found);
    } catch (error) {
      // An array such as [longText, null] passes the limit before it turns out to be no key.
      if (isKeyOfAnySize(found)) throw error;
      return undefined;
    }
  });
}

/** The keys under which an index has a stored value. Release 0.1 took a key past a limit, and gave it no entry. */
export function storedIndexKeys(value: unknown, index: IndexPath): string[] {
  return keysAt(value, index, (found) => {
    try {
      return encodeKey(found);
    } catch {
      return undefined;
    }
  });
}
