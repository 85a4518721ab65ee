// The one walk over a value, for storing, posting and `structuredClone`. It turns the value into bytes:
// https://html.spec.whatwg.org/multipage/structured-data.html#structuredserializeinternal
//
// The runtimes' own serializers lose Blobs and handles, and their formats change. A value may come from any realm.

import { native, runtime } from "../base/mod.ts";
import { ByteWriter } from "./byte_writer.ts";
import { isDense, tagOf } from "./classes.ts";
import { dataCloneError, ERROR_NAMES, type Field, type Purpose, type Serialized, Tag } from "./format.ts";

/** Far above Chromium's limit, which is the size of its stack. It ends a walk that getters would keep going for ever. */
export const MAX_DEPTH = 100_000;

let types: typeof import("node:util").types;

/** Whether an object that is none of the language's data types is more than its properties. It may refuse one. */
type IsHost = (object: object) => boolean;

/** An object whose contents are being written. */
interface Container {
  /** What has the contents: the object itself, or a list of them. */
  readonly source: object;
  /** Undefined for a list, whose items have no names. */
  readonly keys: readonly string[] | undefined;
  readonly length: number;
  next: number;
}

class ValueWriter {
  readonly #out = new ByteWriter();
  readonly #purpose: Purpose;
  readonly #isHost: IsHost;
  readonly #seen = new Map<object, number>();
  readonly #open: Container[] = [];
  readonly #hosts: object[] = [];
  /** A message has its strings beside its bytes, where they need no encoding. */
  readonly #texts: string[] | undefined;
  #depth = 0;
  readonly #wanted: readonly string[] | undefined;
  /** Undefined if there is no more point in it. */
  #fields: Field[] | undefined;

  constructor(purpose: Purpose, isHost: IsHost, wanted: readonly string[] | undefined) {
    this.#wanted = wanted;
    this.#fields = wanted && [];
    this.#purpose = purpose;
    this.#isHost = isHost;
    this.#texts = purpose === "message" ? [] : undefined;
  }

  write(value: unknown): Serialized {
    this.#value(value);
    while (this.#open.length > 0) this.#continue(this.#open[this.#open.length - 1]);
    const bytes = this.#out.finish();
    const fields = bytes[0] === Tag.OBJECT ? this.#fields : undefined;
    return { bytes, hosts: this.#hosts, texts: this.#texts, depth: this.#depth, fields };
  }

  /** Writes the innermost container's contents, up to its end or until one of them opens another. */
  #continue(container: Container): void {
    const { keys, length } = container;
    const source = container.source as Record<string | number, unknown>;
    const depth = this.#open.length;
    while (container.next < length) {
      const index = container.next++;
      if (keys) this.#property(source, keys[index]);
      else this.#value(source[index]);
      if (this.#open.length > depth) return;
    }
    if (keys) this.#out.byte(Tag.END);
    this.#open.pop();
  }

  #property(source: Record<string, unknown>, key: string): void {
    const value = source[key];
    // An earlier getter may have deleted it.
    if (value === undefined && !Object.hasOwn(source, key)) return;
    this.#text(key);
    if (this.#fields && this.#open.length === 1 && this.#wanted!.includes(key)) {
      this.#fields.push({ name: key, value, at: this.#out.length });
    }
    this.#value(value);
  }

  #enter(source: object, keys: string[] | undefined, length: number): void {
    const depth = this.#open.push({ source, keys, length, next: 0 });
    if (depth > MAX_DEPTH) throw dataCloneError(`A value is nested at most ${MAX_DEPTH} deep`);
    if (depth > this.#depth) this.#depth = depth;
  }

  #value(value: unknown): void {
    const out = this.#out;
    switch (typeof value) {
      case "string":
        return this.#text(value);
      case "number":
        return out.number(value);
      case "boolean":
        return out.byte(value ? Tag.TRUE : Tag.FALSE);
      case "undefined":
        return out.byte(Tag.UNDEFINED);
      case "bigint":
        return this.#tagged(Tag.BIGINT, value.toString());
      case "object":
        return value === null ? out.byte(Tag.NULL) : this.#object(value);
      default:
        throw dataCloneError(`A ${typeof value} could not be cloned`);
    }
  }

  /** Writes a tag and its fields, none of which may be a container. */
  #tagged(tag: number, ...fields: unknown[]): void {
    this.#out.byte(tag);
    for (const field of fields) this.#value(field);
  }

  #text(text: string): void {
    if (!this.#texts) return this.#out.text(text);
    this.#out.byte(Tag.NEXT_TEXT);
    this.#texts.push(text);
  }

  #object(value: object): void {
    const earlier = this.#seen.get(value);
    if (earlier !== undefined) {
      // A reference counts objects from the start, so no field can be read by itself.
      this.#fields = undefined;
      return this.#tagged(Tag.REFERENCE, earlier);
    }
    if (types.isProxy(value)) throw dataCloneError("A Proxy could not be cloned");
    this.#seen.set(value, this.#seen.size);
    if (Array.isArray(value)) return this.#array(value);
    if (Object.getPrototypeOf(value) !== Object.prototype && this.#special(value)) return;
    const keys = Object.keys(value);
    this.#out.byte(Tag.OBJECT);
    this.#enter(value, keys, keys.length);
  }

  #array(array: unknown[]): void {
    const { length } = array;
    const keys = Object.keys(array);
    if (isDense(array, keys)) return this.#list(Tag.ARRAY, array);
    this.#out.byte(Tag.SPARSE_ARRAY);
    this.#out.natural(length);
    this.#enter(array, keys, keys.length);
  }

  #list(tag: number, items: unknown[]): void {
    this.#out.byte(tag);
    this.#out.natural(items.length);
    this.#enter(items, undefined, items.length);
  }

  #map(map: Map<unknown, unknown>): void {
    const items: unknown[] = [];
    Map.prototype.forEach.call(map, (value, key) => items.push(key, value));
    this.#list(Tag.MAP, items);
  }

  #host(value: object): void {
    this.#tagged(Tag.HOST, this.#hosts.push(value) - 1);
  }

  /** In a message, buffers and their views are left to the runtime, which can transfer and share them. */
  #buffer(buffer: ArrayBuffer): void {
    if (this.#purpose === "message") return this.#host(buffer);
    if (buffer.detached) throw dataCloneError("A detached ArrayBuffer could not be cloned");
    this.#tagged(Tag.BUFFER, buffer.byteLength, buffer.resizable ? buffer.maxByteLength : undefined);
    this.#out.bytes(new Uint8Array(buffer));
  }

  #view(view: ArrayBufferView): void {
    if (this.#purpose === "message") return this.#host(view);
    // A Node Buffer may lie in a pool with others, whose bytes are none of its business.
    const own = native.Buffer.isBuffer(view) ? new Uint8Array(view) : view;
    this.#tagged(Tag.VIEW, classOfView(view), own.byteOffset, own.byteLength, own.buffer);
  }

  #regExp(regExp: RegExp): void {
    // The constructor reads the real pattern and flags, past any getters of a subclass.
    const { source, flags } = new RegExp(regExp);
    this.#tagged(Tag.REGEXP, source, flags);
  }

  #error(error: Error): void {
    const own = (name: string) => Object.getOwnPropertyDescriptor(error, name)?.value;
    const message = own("message") === undefined ? undefined : `${own("message")}`;
    const name = ERROR_NAMES.includes(error.name) ? error.name : "Error";
    const hasCause = Object.hasOwn(error, "cause");
    this.#tagged(Tag.ERROR, name, message, typeof error.stack === "string" ? error.stack : undefined, hasCause);
    if (hasCause) this.#enter([own("cause")], undefined, 1);
  }

  /** Writes an object that is more than its properties. Returns false for one that is not. */
  #special(value: object): boolean {
    if (ArrayBuffer.isView(value)) this.#view(value);
    else if (types.isDate(value)) this.#tagged(Tag.DATE, Date.prototype.getTime.call(value));
    else if (types.isArrayBuffer(value)) this.#buffer(value as ArrayBuffer);
    else if (types.isMap(value)) this.#map(value as Map<unknown, unknown>);
    else if (types.isSet(value)) this.#list(Tag.SET, [...Set.prototype.values.call(value)]);
    else if (types.isRegExp(value)) this.#regExp(value);
    else if (types.isBoxedPrimitive(value)) this.#tagged(Tag.BOXED, unbox(value));
    else if (isDomException(value)) this.#tagged(Tag.DOM_EXCEPTION, value.name, value.message);
    else if (types.isNativeError(value)) this.#error(value);
    else if (this.#isHost(value)) this.#host(value);
    else return false;
    return true;
  }
}

/** The language's own class of a view. A subclass may have a tag of its own, which no reader could find a class for. */
function classOfView(view: ArrayBufferView): string {
  // All typed arrays inherit this getter, which gives undefined for a DataView.
  return Reflect.get(Uint8Array.prototype, Symbol.toStringTag, view) ?? "DataView";
}

/** The primitive in a box, whatever a subclass's `valueOf` says. */
function unbox(box: object): unknown {
  if (types.isNumberObject(box)) return Number.prototype.valueOf.call(box);
  if (types.isStringObject(box)) return String.prototype.valueOf.call(box);
  if (types.isBooleanObject(box)) return Boolean.prototype.valueOf.call(box);
  if (types.isSymbolObject(box)) return Symbol.prototype.valueOf.call(box);
  return BigInt.prototype.valueOf.call(box);
}

function isDomException(value: object): value is DOMException {
  return value instanceof DOMException || tagOf(value) === "DOMException";
}

/**
 * `wanted` names the properties to report as `fields`.
 *
 * @throws {DOMException} DataCloneError, unless all that is in the value can be cloned.
 */
export function writeValue(value: unknown, purpose: Purpose, isHost: IsHost, wanted?: readonly string[]): Serialized {
  types ??= runtime.builtin("node:util").types;
  return new ValueWriter(purpose, isHost, wanted).write(value);
}

/** The bytes of a plain object with one more property, whose name it must lack and whose value is a number. */
export function withProperty(bytes: Uint8Array, name: string, value: number): Uint8Array<ArrayBuffer> {
  const out = new ByteWriter();
  out.bytes(bytes.subarray(0, -1));
  out.text(name);
  out.number(value);
  out.byte(Tag.END);
  return out.finish();
}
