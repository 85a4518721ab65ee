// Turns a value into bytes: https://html.spec.whatwg.org/multipage/structured-data.html#structuredserializeforstorage
//
// The runtimes' own serializers lose Blobs, and their formats change. A value may come from any realm.

import { native, runtime } from "../base/mod.ts";
import { ByteWriter } from "./byte_writer.ts";
import { tagOf } from "./idl.ts";
import { isOwnInterface } from "./interface.ts";
import { dataCloneError, ERROR_NAMES, Tag } from "./value_format.ts";

const MAX_DEPTH = 2000;

/** Objects with state that a clone would lack, and that no global class stands for. */
const OPAQUE = /^(Weak\w+|Promise|FinalizationRegistry|Module|\w*Generator|\w* ?Iterator|WebAssembly\.\w+|Intl\.\w+)$/;

let types: typeof import("node:util").types;

/** A value's bytes, and the objects in it that they stand for only by their place in this list. */
export interface Serialized {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly hosts: readonly object[];
}

function isPlatformObject(value: object, tag: string): boolean {
  const constructor = tag === "Object" ? undefined : Reflect.get(native, tag);
  if (OPAQUE.test(tag) || value === globalThis || value instanceof EventTarget || value instanceof Event) return true;
  return (typeof constructor === "function" && value instanceof constructor) || isOwnInterface(tag);
}

class ValueWriter {
  readonly #out = new ByteWriter();
  readonly #seen = new Map<object, number>();
  readonly #hosts: object[] = [];
  readonly #isHost: (value: object) => boolean;
  #depth = 0;

  constructor(isHost: (value: object) => boolean) {
    this.#isHost = isHost;
  }

  finish(): Serialized {
    return { bytes: this.#out.finish(), hosts: this.#hosts };
  }

  value(value: unknown): void {
    const out = this.#out;
    switch (typeof value) {
      case "string":
        return out.text(value);
      case "number":
        return this.#number(value);
      case "boolean":
        return out.byte(value ? Tag.TRUE : Tag.FALSE);
      case "undefined":
        return out.byte(Tag.UNDEFINED);
      case "bigint":
        return this.#tagged(Tag.BIGINT, value.toString());
      case "object":
        return value === null ? out.byte(Tag.NULL) : this.#object(value);
      default:
        throw dataCloneError(`A ${typeof value} cannot be cloned`);
    }
  }

  #tagged(tag: number, ...fields: unknown[]): void {
    this.#out.byte(tag);
    for (const field of fields) this.value(field);
  }

  #number(value: number): void {
    const isNatural = Number.isSafeInteger(value) && (value > 0 || Object.is(value, 0));
    this.#out.byte(isNatural ? Tag.NATURAL : Tag.DOUBLE);
    if (isNatural) this.#out.natural(value);
    else this.#out.double(value);
  }

  #object(value: object): void {
    const earlier = this.#seen.get(value);
    if (earlier !== undefined) return this.#tagged(Tag.REFERENCE, earlier);
    if (types.isProxy(value)) throw dataCloneError("A Proxy cannot be cloned");
    this.#depth++;
    if (this.#depth > MAX_DEPTH) throw dataCloneError(`A value is nested at most ${MAX_DEPTH} deep`);
    this.#seen.set(value, this.#seen.size);
    if (Array.isArray(value)) this.#array(value);
    else if (Object.getPrototypeOf(value) === Object.prototype || !this.#special(value)) this.#plain(value);
    this.#depth--;
  }

  #plain(value: object): void {
    this.#out.byte(Tag.OBJECT);
    this.#properties(value, Object.keys(value));
  }

  #properties(value: object, keys: string[]): void {
    for (const key of keys) {
      const field = (value as Record<string, unknown>)[key];
      // An earlier getter may have deleted it.
      if (field === undefined && !Object.hasOwn(value, key)) continue;
      this.#out.text(key);
      this.value(field);
    }
    this.#out.byte(Tag.END);
  }

  #array(array: unknown[]): void {
    const { length } = array;
    const keys = Object.keys(array);
    const isDense = keys.length === length && (length === 0 || keys[length - 1] === `${length - 1}`);
    this.#out.byte(isDense ? Tag.ARRAY : Tag.SPARSE_ARRAY);
    this.#out.natural(length);
    if (!isDense) return this.#properties(array, keys);
    for (let i = 0; i < length; i++) this.value(array[i]);
  }

  #items(tag: number, items: unknown[]): void {
    this.#out.byte(tag);
    this.#out.natural(items.length);
    for (const item of items) this.value(item);
  }

  #buffer(buffer: ArrayBuffer): void {
    if (buffer.detached) throw dataCloneError("A detached ArrayBuffer cannot be cloned");
    this.#tagged(Tag.BUFFER, buffer.byteLength, buffer.resizable ? buffer.maxByteLength : undefined);
    this.#out.bytes(new Uint8Array(buffer));
  }

  #view(view: ArrayBufferView, tag: string): void {
    // A Node Buffer may lie in a pool with others, whose bytes are none of its business.
    const own = native.Buffer.isBuffer(view) ? new Uint8Array(view) : view;
    this.#tagged(Tag.VIEW, tag, own.byteOffset, own.byteLength, own.buffer);
  }

  #error(error: Error): void {
    const own = (name: string) => Object.getOwnPropertyDescriptor(error, name)?.value;
    const message = own("message") === undefined ? undefined : `${own("message")}`;
    const name = ERROR_NAMES.includes(error.name) ? error.name : "Error";
    const hasCause = Object.hasOwn(error, "cause");
    this.#tagged(Tag.ERROR, name, message, typeof error.stack === "string" ? error.stack : undefined, hasCause);
    if (hasCause) this.value(own("cause"));
  }

  /** Writes an object that is more than its properties. Returns false for one that is not. */
  #special(value: object): boolean {
    const tag = tagOf(value);
    if (ArrayBuffer.isView(value)) this.#view(value, tag);
    else if (types.isDate(value)) this.#tagged(Tag.DATE, Date.prototype.getTime.call(value));
    else if (types.isArrayBuffer(value)) this.#buffer(value as ArrayBuffer);
    else if (types.isMap(value)) this.#items(Tag.MAP, [...Map.prototype.entries.call(value)].flat(1));
    else if (types.isSet(value)) this.#items(Tag.SET, [...Set.prototype.values.call(value)]);
    else if (types.isRegExp(value)) this.#tagged(Tag.REGEXP, value.source, value.flags);
    else if (types.isBoxedPrimitive(value)) this.#tagged(Tag.BOXED, value.valueOf());
    else if (tag === "DOMException") this.#tagged(Tag.DOM_EXCEPTION, (value as Error).name, (value as Error).message);
    else if (types.isNativeError(value)) this.#error(value);
    else if (this.#isHost(value)) this.#tagged(Tag.HOST, this.#hosts.push(value) - 1);
    else if (isPlatformObject(value, tag)) throw dataCloneError(`A ${tag} cannot be cloned`);
    else return false;
    return true;
  }
}

/** @throws {DOMException} DataCloneError, unless every object in the value can be cloned or passes `isHost`. */
export function serialize(value: unknown, isHost: (value: object) => boolean): Serialized {
  types ??= runtime.process().getBuiltinModule("node:util").types;
  const writer = new ValueWriter(isHost);
  writer.value(value);
  return writer.finish();
}
