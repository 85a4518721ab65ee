// Reads what V8's ValueSerializer writes. A runtime's own reader refuses versions that are newer than its V8.
// https://chromium.googlesource.com/v8/v8/+/main/src/objects/value-serializer.cc
import { Buffer } from "node:buffer";
import { defineOwn, MAX_DEPTH } from "../../../values/mod.ts";
import { Reader } from "../bytes.ts";
import { readBuffer, readView } from "./v8_buffers.ts";

export const VERSION_TAG = 0xff;
const OLDEST_VERSION = 13;
const NEWEST_VERSION = 16;
const MAX_ARRAY_LENGTH = 2 ** 32 - 1;

/** Tags are characters. Zeros before one are padding. */
const Tag = {
  OBJECT_COUNT: "?",
  HOLE: "-",
  UNDEFINED: "_",
  NULL: "0",
  TRUE: "T",
  FALSE: "F",
  INT32: "I",
  UINT32: "U",
  DOUBLE: "N",
  BIGINT: "Z",
  UTF8: "S",
  LATIN1: '"',
  UTF16: "c",
  REFERENCE: "^",
  OBJECT: "o",
  END_OBJECT: "{",
  SPARSE_ARRAY: "a",
  END_SPARSE_ARRAY: "@",
  DENSE_ARRAY: "A",
  END_DENSE_ARRAY: "$",
  MAP: ";",
  END_MAP: ":",
  SET: "'",
  END_SET: ",",
  ERROR: "r",
  END_ERROR: ".",
  DATE: "D",
  BOXED_TRUE: "y",
  BOXED_FALSE: "x",
  BOXED_NUMBER: "n",
  BOXED_BIGINT: "z",
  BOXED_STRING: "s",
  REGEXP: "R",
  BUFFER: "B",
  RESIZABLE_BUFFER: "~",
  IMMUTABLE_BUFFER: "C",
  VIEW: "V",
  HOST: "\\",
} as const;

/** The tags within an error: first perhaps its class, and then its properties. */
const ERROR_CLASSES: Record<string, ErrorConstructor | undefined> = {
  E: EvalError,
  R: RangeError,
  F: ReferenceError,
  S: SyntaxError,
  T: TypeError,
  U: URIError,
};
const ERROR_PROPERTIES: Record<string, string | undefined> = { m: "message", s: "stack", c: "cause" };

/** The flag of each bit, from the lowest. */
const REGEXP_FLAGS = [..."gimyusldv"];

/** Reads an object that is the browser's and not the language's. */
export type ReadHost = (reader: Reader) => object;

/** An object whose contents are being read. */
interface Container {
  readonly target: object;
  /** The tag that ends it. */
  readonly end: string;
  /** How many elements of a dense array are still to come, before its named properties. */
  elements: number;
}

const malformed = (what: string) => new Error(`its value has ${what}`);

class ValueReader {
  readonly #reader: Reader;
  readonly #readHost: ReadHost;
  readonly #viewsHaveFlags: boolean;
  /** What references count. */
  readonly #objects: object[] = [];
  readonly #open: Container[] = [];
  /** The key of a Map's entry, while the contents of that key are read. */
  readonly #pendingKeys = new Map<Container, unknown>();

  constructor(bytes: Buffer, readHost: ReadHost, viewsHaveFlags: boolean) {
    this.#reader = new Reader(bytes);
    this.#readHost = readHost;
    this.#viewsHaveFlags = viewsHaveFlags;
  }

  read(): unknown {
    const value = this.#value();
    while (this.#open.length > 0) this.#continue(this.#open[this.#open.length - 1]);
    return value;
  }

  #peekTag(): string {
    while (this.#reader.peek() === 0) this.#reader.byte();
    return String.fromCharCode(this.#reader.peek() ?? 0);
  }

  #tag(): string {
    this.#peekTag();
    return String.fromCharCode(this.#reader.byte());
  }

  /** Reads one more part of the innermost container, or its end. */
  #continue(container: Container): void {
    const { target, end } = container;
    if (container.elements > 0) this.#element(container);
    else if (this.#peekTag() === end && !this.#pendingKeys.has(container)) this.#close(container);
    else if (end === Tag.END_MAP) this.#halfOfEntry(container);
    else if (end === Tag.END_SET) (target as Set<unknown>).add(this.#value());
    else if (end === Tag.END_ERROR) this.#errorProperty(target);
    else defineOwn(target, this.#propertyName(), this.#value());
  }

  #element(container: Container): void {
    const array = container.target as unknown[];
    container.elements--;
    if (this.#peekTag() === Tag.HOLE) {
      this.#tag();
      array.length++;
    } else {
      array.push(this.#value());
    }
  }

  #halfOfEntry(container: Container): void {
    const key = this.#pendingKeys.get(container);
    if (this.#pendingKeys.delete(container)) (container.target as Map<unknown, unknown>).set(key, this.#value());
    else this.#pendingKeys.set(container, this.#value());
  }

  #propertyName(): string | number {
    const name = this.#value();
    if (typeof name !== "string" && typeof name !== "number") throw malformed("a property without a name");
    return name;
  }

  #errorProperty(error: object): void {
    const name = ERROR_PROPERTIES[this.#tag()];
    if (!name) throw malformed("an error with an unknown property");
    const value = name === "cause" ? this.#value() : this.#string();
    Object.defineProperty(error, name, { value, writable: true, configurable: true });
  }

  /** After the end come the number of properties or entries, and for an array its length again. */
  #close({ target, end }: Container): void {
    this.#tag();
    this.#open.pop();
    if (end !== Tag.END_ERROR) this.#reader.varint();
    if (Array.isArray(target) && this.#reader.varint() !== target.length) throw malformed("an array of two lengths");
  }

  #keep<T extends object>(object: T): T {
    this.#objects.push(object);
    return object;
  }

  #enter(target: object, end: string, elements = 0): object {
    if (this.#open.push({ target, end, elements }) > MAX_DEPTH) throw malformed(`more than ${MAX_DEPTH} levels`);
    return this.#keep(target);
  }

  #sparseArray(): object {
    const length = this.#reader.varint();
    if (length > MAX_ARRAY_LENGTH) throw malformed(`an array of ${length} elements`);
    // An array that has once been this long keeps its elements in a table, so that no memory goes to its holes.
    const array = new Array(MAX_ARRAY_LENGTH);
    array.length = length;
    return this.#enter(array, Tag.END_SPARSE_ARRAY);
  }

  #error(): object {
    const Class = ERROR_CLASSES[this.#peekTag()];
    if (Class) this.#tag();
    const error = new (Class ?? Error)();
    error.stack = undefined;
    return this.#enter(error, Tag.END_ERROR);
  }

  #string(tag = this.#tag()): string {
    const encoding = tag === Tag.LATIN1 ? "latin1" : tag === Tag.UTF16 ? "utf16le" : "utf8";
    if (encoding === "utf8" && tag !== Tag.UTF8) throw malformed("something else where a string belongs");
    return this.#reader.text(this.#reader.varint(), encoding);
  }

  /** The lowest bit is the sign, and so the order is 0, -1, 1, -2. */
  #int32(): number {
    const zigzag = this.#reader.varint();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  /** Twice the number of its bytes, plus one if it is negative, and then those bytes from the lowest. */
  #bigint(): bigint {
    const header = this.#reader.varint();
    const digits = Buffer.from(this.#reader.take(Math.floor(header / 2))).reverse();
    const magnitude = BigInt(`0x0${digits.toString("hex")}`);
    return header % 2 ? -magnitude : magnitude;
  }

  #regExp(): RegExp {
    const source = this.#string();
    const bits = this.#reader.varint();
    if (bits >= 2 ** REGEXP_FLAGS.length) throw malformed("a RegExp with an unknown flag");
    return new RegExp(source, REGEXP_FLAGS.filter((_, bit) => bits & (1 << bit)).join(""));
  }

  /** A view is written after its buffer, or after a reference to that. */
  #orItsView(object: object): object {
    if (!(object instanceof ArrayBuffer) || this.#peekTag() !== Tag.VIEW) return object;
    this.#tag();
    return this.#keep(readView(this.#reader, object, this.#viewsHaveFlags));
  }

  #reference(): object {
    const object = this.#objects[this.#reader.varint()];
    if (!object) throw malformed("a reference to nothing");
    return this.#orItsView(object);
  }

  /** The next value. If it is a container, it is still empty. */
  #value(): unknown {
    const reader = this.#reader;
    let tag = this.#tag();
    for (; tag === Tag.OBJECT_COUNT; tag = this.#tag()) reader.varint();
    switch (tag) {
      case Tag.LATIN1:
      case Tag.UTF16:
      case Tag.UTF8:
        return this.#string(tag);
      case Tag.INT32:
        return this.#int32();
      case Tag.UINT32:
        return reader.varint();
      case Tag.DOUBLE:
        return reader.double();
      case Tag.BIGINT:
        return this.#bigint();
      case Tag.UNDEFINED:
        return undefined;
      case Tag.NULL:
        return null;
      case Tag.TRUE:
      case Tag.FALSE:
        return tag === Tag.TRUE;
      case Tag.REFERENCE:
        return this.#reference();
      case Tag.OBJECT:
        return this.#enter({}, Tag.END_OBJECT);
      case Tag.DENSE_ARRAY:
        return this.#enter([], Tag.END_DENSE_ARRAY, reader.varint());
      case Tag.SPARSE_ARRAY:
        return this.#sparseArray();
      case Tag.MAP:
        return this.#enter(new Map(), Tag.END_MAP);
      case Tag.SET:
        return this.#enter(new Set(), Tag.END_SET);
      case Tag.ERROR:
        return this.#error();
      case Tag.BUFFER:
      case Tag.IMMUTABLE_BUFFER:
      case Tag.RESIZABLE_BUFFER:
        return this.#orItsView(this.#keep(readBuffer(reader, tag === Tag.RESIZABLE_BUFFER)));
      default:
        return this.#keep(this.#leaf(tag));
    }
  }

  /** An object that has no others in it. */
  #leaf(tag: string): object {
    switch (tag) {
      case Tag.DATE:
        return new Date(this.#reader.double());
      case Tag.REGEXP:
        return this.#regExp();
      case Tag.BOXED_TRUE:
      case Tag.BOXED_FALSE:
        return Object(tag === Tag.BOXED_TRUE);
      case Tag.BOXED_NUMBER:
        return Object(this.#reader.double());
      case Tag.BOXED_BIGINT:
        return Object(this.#bigint());
      case Tag.BOXED_STRING:
        return Object(this.#string());
      case Tag.HOST:
        return this.#readHost(this.#reader);
      default:
        throw malformed(`the unknown type 0x${tag.charCodeAt(0).toString(16)}`);
    }
  }
}

/**
 * The value at the start of some bytes, which begin with V8's header.
 *
 * @throws {Error} If they are malformed, or of a version that is not known here.
 */
export function readV8Value(bytes: Buffer, readHost: ReadHost): unknown {
  const header = new Reader(bytes);
  const version = header.byte() === VERSION_TAG ? header.varint() : 0;
  if (version < OLDEST_VERSION || version > NEWEST_VERSION) throw malformed(`the unknown format ${version}`);
  const body = header.take(header.left);
  try {
    return new ValueReader(body, readHost, version > OLDEST_VERSION).read();
  } catch (error) {
    if (version > OLDEST_VERSION) throw error;
    // Some releases gave views their flags before they counted the version up.
    return new ValueReader(body, readHost, true).read();
  }
}
