// The tags of a stored value. docs/format.md describes the encoding, which is promised for good.

/** The byte that begins each value. */
export const Tag = {
  UNDEFINED: 0,
  NULL: 1,
  FALSE: 2,
  TRUE: 3,
  NATURAL: 4,
  DOUBLE: 5,
  BIGINT: 6,
  UTF8: 7,
  UTF16: 8,
  OBJECT: 9,
  ARRAY: 10,
  SPARSE_ARRAY: 11,
  END: 12,
  REFERENCE: 13,
  DATE: 14,
  REGEXP: 15,
  BOXED: 16,
  MAP: 17,
  SET: 18,
  BUFFER: 19,
  VIEW: 20,
  ERROR: 21,
  DOM_EXCEPTION: 22,
  HOST: 23,
  /** The next of a message's `texts`. It is never stored. */
  NEXT_TEXT: 255,
} as const;

/** Where a clone goes: into a database, or to this thread or another. */
export type Purpose = "storage" | "message";

/** A property of the outermost object, as the writer met it. */
export interface Field {
  readonly name: string;
  /** If this is an object, the program may have changed it since. */
  readonly value: unknown;
  /** Where its value begins in the bytes. */
  readonly at: number;
}

/** A value as bytes, with what those only refer to. */
export interface Serialized {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** The objects that the bytes stand for only by their place in this list. */
  readonly hosts: readonly object[];
  /** The strings of a message, in order. A stored value has its strings in its bytes. */
  readonly texts: readonly string[] | undefined;
  /** How many objects lie inside each other, at most. */
  readonly depth: number;
  /** The properties that were asked for, if the value is a plain object of which each can be read by itself. */
  readonly fields: readonly Field[] | undefined;
}

/** The errors whose class survives. Any other comes back as an Error. */
export const ERROR_NAMES = ["EvalError", "RangeError", "ReferenceError", "SyntaxError", "TypeError", "URIError"];

/** Up to this length, a loop in JavaScript converts text faster than a call into the runtime. */
export const SHORT_TEXT = 24;

/** Adds a property as an object literal would, past any setter of that name on a prototype. */
export function defineOwn(target: object, key: PropertyKey, value: unknown): void {
  if (key in target) {
    Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
  } else (target as Record<PropertyKey, unknown>)[key] = value;
}

export function dataCloneError(message: string): DOMException {
  return new DOMException(message, "DataCloneError");
}
