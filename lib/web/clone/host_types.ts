// The objects in a value that are more than data, and what a clone does with each.
// https://html.spec.whatwg.org/multipage/structured-data.html#serializable-objects

import { dataCloneError, type Purpose, type Serialized, writeValue } from "../../values/mod.ts";
import { isBlob, isOwnInterface, ownRealm, tagOf } from "../mod.ts";

/**
 * `runtime` is what the runtime can copy or share between threads by itself, such as a SharedArrayBuffer. `opaque` has
 * state that a clone would lack, as a Promise, a Temporal value or an IDBDatabase has.
 */
export type HostType = "Blob" | "CryptoKey" | "handle" | "runtime" | "opaque";

/** What each can be cloned for. An object that is being transferred can be in a message whatever its type. */
const PURPOSES: Record<HostType, readonly Purpose[]> = {
  Blob: ["storage", "message"],
  CryptoKey: ["storage", "message"],
  handle: ["storage", "message"],
  runtime: ["message"],
  opaque: [],
};

const TYPES_BY_TAG = new Map<string, HostType>([
  ["CryptoKey", "CryptoKey"],
  ["FileSystemDirectoryHandle", "handle"],
  ["FileSystemFileHandle", "handle"],
  ["KeyObject", "runtime"],
  ["MessagePort", "opaque"],
  ["ReadableStream", "opaque"],
  ["SharedArrayBuffer", "runtime"],
  ["TransformStream", "opaque"],
  ["WebAssembly.Memory", "runtime"],
  ["WebAssembly.Module", "runtime"],
  ["WritableStream", "opaque"],
]);

const builtInPrototypes = new WeakMap<object, boolean>();

function isBuiltInFunction(value: unknown): boolean {
  return typeof value === "function" && /\[native code\]\s*}$/.test(Function.prototype.toString.call(value));
}

/**
 * Whether a prototype, or one above it, is that of one of the language's own classes with hidden state. Those name
 * themselves and have methods without a source, so this also knows the ones that are added to the language later.
 */
function isBuiltInPrototype(prototype: object | null): boolean {
  if (prototype === null) return false;
  if (!builtInPrototypes.has(prototype)) {
    const hasName = typeof Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value === "string";
    const members = hasName ? Object.values(Object.getOwnPropertyDescriptors(prototype)) : [];
    const isBuiltIn = members.length > 0 && members.every(({ value, get }) => {
      const member = value ?? get;
      return typeof member !== "function" || isBuiltInFunction(member);
    });
    builtInPrototypes.set(prototype, isBuiltIn || isBuiltInPrototype(Object.getPrototypeOf(prototype)));
  }
  return builtInPrototypes.get(prototype)!;
}

/** Whether an object is of one of the web's interfaces, which the runtimes and the DOMs write in JavaScript. */
function isOfInterface(value: object, tag: string): boolean {
  const { global, classes } = ownRealm;
  if (value === global || value instanceof classes.EventTarget || value instanceof classes.Event) return true;
  if (tag === "Object") return false;
  const constructor = Reflect.get(classes, tag);
  return isOwnInterface(tag) || tag === "Module" || (typeof constructor === "function" && value instanceof constructor);
}

/** The type of an object that is none of the language's data types. Undefined if it is only its properties. */
export function hostTypeOf(value: object): HostType | undefined {
  if (isBlob(value)) return "Blob";
  const tag = tagOf(value);
  const known = TYPES_BY_TAG.get(tag);
  if (known) return known;
  if (ownRealm.adapter.canClone(value)) return "runtime";
  return isOfInterface(value, tag) || isBuiltInPrototype(Object.getPrototypeOf(value)) ? "opaque" : undefined;
}

/** What `serialize` can be asked for. */
interface SerializeOptions {
  /** Lets in objects that cannot be cloned, such as those that are transferred. */
  readonly isPassedOn?: (value: object) => boolean;
  /** The properties to report as `fields`. */
  readonly wanted?: readonly string[];
}

/** @throws {DOMException} DataCloneError, unless all that is in the value can be cloned for this purpose. */
export function serialize(value: unknown, purpose: Purpose, options?: SerializeOptions): Serialized {
  const isHost = (object: object) => {
    const type = hostTypeOf(object);
    if (!type) return false;
    if (PURPOSES[type].includes(purpose) || options?.isPassedOn?.(object)) return true;
    throw dataCloneError(`A ${tagOf(object)} could not be cloned`);
  };
  return writeValue(value, purpose, isHost, options?.wanted);
}
