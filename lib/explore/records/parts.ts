// What each type of value consists of.
import { isDense, tagOf, toBytes } from "../../values/mod.ts";
import { StandIn } from "./stored_value.ts";

/** A longer string has parts, of `TEXT_STRIDE` characters each. */
export const MAX_WHOLE_TEXT = 120;
const TEXT_STRIDE = 1000;
const BYTE_STRIDE = 16;

export interface Part {
  /** Unique among the parts of one value. A property's is its name after a dot. */
  readonly step: string;
  readonly name: string;
  readonly value: unknown;
  /** Set if it only tells something of its holder, and so cannot be edited. */
  readonly isFixed?: boolean;
}

/** Parts are made when they are asked for, since a buffer may have millions. */
export interface Parts {
  readonly count: number;
  /** How many characters or bytes each stands for. */
  readonly stride: number;
  at(index: number): Part;
}

/** Text that is shown as it is. */
export class Literal {
  constructor(readonly kind: "text" | "note", readonly text: string) {}
}

export class MapEntry {
  constructor(readonly map: Map<unknown, unknown>, readonly key: unknown, readonly value: unknown) {}
}

export const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
export const isTypedArray = (value: unknown): value is Uint8Array =>
  ArrayBuffer.isView(value) && tagOf(value) !== "DataView";
export const isPlain = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && Object.getPrototypeOf(value) === Object.prototype;

export const hexOf = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");

const property = (name: string, value: unknown): Part => ({ step: `.${name}`, name, value });
const fact = (name: string, value: unknown): Part => ({ step: name, name, value, isFixed: true });
const listed = (parts: Part[]): Parts => ({ count: parts.length, stride: 1, at: (index) => parts[index] });
const facts = (object: object) => listed(Object.entries(object).map(([name, value]) => fact(name, value)));
const NO_PARTS = listed([]);

function items(list: ArrayLike<unknown>): Parts {
  return { count: list.length, stride: 1, at: (index) => property(`${index}`, list[index]) };
}

function pieces(length: number, stride: number, textAt: (start: number) => string): Parts {
  const at = (index: number) => fact(`${index * stride}`, new Literal("text", textAt(index * stride)));
  return { count: Math.ceil(length / stride), stride, at };
}

function partsOfText(text: string): Parts {
  // A cut goes behind a surrogate pair, and not through it.
  const cut = (at: number) => at > 0 && text.codePointAt(at - 1)! > 0xffff ? at + 1 : at;
  return pieces(text.length, TEXT_STRIDE, (start) => text.slice(cut(start), cut(start + TEXT_STRIDE)));
}

function partsOfBytes(bytes: Uint8Array): Parts {
  return pieces(bytes.length, BYTE_STRIDE, (start) => {
    const line = bytes.subarray(start, start + BYTE_STRIDE);
    return `${hexOf(line)}  ${String.fromCharCode(...line).replace(/[^ -~]/g, ".")}`;
  });
}

function partsOfSparseArray(array: unknown[]): Parts {
  const parts: Part[] = [];
  let next = 0;
  function addHoles(end: number): void {
    const name = end - next === 1 ? `${next}` : `${next} … ${end - 1}`;
    if (end > next) parts.push(fact(name, new Literal("note", end - next === 1 ? "empty" : `empty × ${end - next}`)));
    next = end;
  }
  for (const [name, value] of Object.entries(array)) {
    const isIndex = /^(0|[1-9]\d*)$/.test(name) && Number(name) < array.length;
    addHoles(isIndex ? Number(name) : array.length);
    if (isIndex) next++;
    parts.push(property(name, value));
  }
  addHoles(array.length);
  return listed(parts);
}

/** The elements of a typed array, and then the buffer that it lies in. */
function partsOfView(view: ArrayBufferView): Parts {
  const own = isTypedArray(view) ? items(view) : NO_PARTS;
  const more = facts({ byteOffset: view.byteOffset, byteLength: view.byteLength, buffer: view.buffer });
  const at = (index: number) => index < own.count ? own.at(index) : more.at(index - own.count);
  return { count: own.count + more.count, stride: 1, at };
}

function partsOfStandIn({ description }: StandIn): Parts {
  if (description.is === "handle") return facts(description.place);
  // A key's secret is not shown.
  return facts(Object.fromEntries(Object.entries(description).filter(([name]) => name !== "is" && name !== "data")));
}

function listParts(value: unknown): Parts {
  if (typeof value === "string") return value.length > MAX_WHOLE_TEXT ? partsOfText(value) : NO_PARTS;
  if (typeof value === "bigint") return partsIn(`${value}`);
  if (!isObject(value)) return NO_PARTS;
  if (isPlain(value)) {
    const names = Object.keys(value);
    return { count: names.length, stride: 1, at: (index) => property(names[index], value[names[index]]) };
  }
  if (Array.isArray(value)) return isDense(value) ? items(value) : partsOfSparseArray(value);
  if (value instanceof Set) return items([...value]);
  if (value instanceof Map) return items(Array.from(value, ([key, item]) => new MapEntry(value, key, item)));
  if (value instanceof MapEntry) return listed([property("key", value.key), property("value", value.value)]);
  if (value instanceof StandIn) return partsOfStandIn(value);
  if (value instanceof ArrayBuffer) return partsOfBytes(toBytes(value)!);
  if (ArrayBuffer.isView(value)) return partsOfView(value);
  if (value instanceof DOMException) return facts({ name: value.name, message: value.message });
  if (value instanceof Error) {
    return facts({ message: value.message, stack: value.stack, ...("cause" in value && { cause: value.cause }) });
  }
  if (value instanceof RegExp) return facts({ source: value.source, flags: value.flags });
  return value instanceof String || value instanceof BigInt ? partsIn(value.valueOf()) : NO_PARTS;
}

/** A value may refer to one large object many times, and listing that takes as long as it is large. */
const knownParts = new WeakMap<object, Parts>();

/** An object must not be asked about again once it has been edited. */
export function partsIn(value: unknown): Parts {
  if (!isObject(value)) return listParts(value);
  if (!knownParts.has(value)) knownParts.set(value, listParts(value));
  return knownParts.get(value)!;
}

/** The first of some parts that may be an object. Those before it are characters, bytes or numbers. */
export function firstNested(value: object, parts: Parts): number {
  if (isTypedArray(value)) return value.length;
  return parts.stride > 1 ? parts.count : 0;
}
