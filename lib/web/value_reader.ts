// Turns the bytes of value_writer.ts back into a value of this realm.

import { Fault, native } from "../base/mod.ts";
import { fromUtf16 } from "../records/mod.ts";
import { dataCloneError, defineOwn, SHORT_TEXT, Tag } from "./value_format.ts";

const double = new DataView(new ArrayBuffer(8));
let decoder: TextDecoder | undefined;

/**
 * The same few property names come again and again, and a string that V8 has seen as a key is quicker to use as one.
 */
const knownNames: string[] = new Array(1024).fill("");

class ValueReader {
  readonly #bytes: Uint8Array;
  readonly #hosts: readonly object[];
  readonly #seen = new Map<number, unknown>();
  #at = 0;

  constructor(bytes: Uint8Array, hosts: readonly object[]) {
    this.#bytes = bytes;
    this.#hosts = hosts;
  }

  #natural(): number {
    let value = 0;
    for (let scale = 1;; scale *= 0x80) {
      const byte = this.#bytes[this.#at++];
      value += (byte & 0x7f) * scale;
      if (!(byte >= 0x80)) return value;
    }
  }

  #take(length: number): Uint8Array {
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }

  #utf8(): string {
    const length = this.#natural();
    const bytes = this.#bytes;
    const end = this.#at + length;
    let text = "";
    let at = this.#at;
    while (length <= SHORT_TEXT && at < end && bytes[at] < 0x80) text += String.fromCharCode(bytes[at++]);
    if (at < end) {
      decoder ??= new native.TextDecoder("utf-8", { ignoreBOM: true });
      return decoder.decode(this.#take(length));
    }
    this.#at = end;
    return text;
  }

  #name(): string {
    const bytes = this.#bytes;
    const length = bytes[this.#at + 1];
    const start = this.#at + 2;
    if (bytes[this.#at] !== Tag.UTF8 || length > SHORT_TEXT) return this.value() as string;
    const slot = (length * 131 + bytes[start] * 31 + bytes[start + length - 1]) % knownNames.length;
    const known = knownNames[slot];
    let isSame = known.length === length;
    for (let i = 0; isSame && i < length; i++) {
      isSame = known.charCodeAt(i) === bytes[start + i] && bytes[start + i] < 0x80;
    }
    if (!isSame) {
      const name = this.value() as string;
      knownNames[slot] = name;
      return name;
    }
    this.#at = start + length;
    return known;
  }

  #properties<T extends object>(target: T): T {
    while (this.#bytes[this.#at] !== Tag.END) defineOwn(target, this.#name(), this.value());
    this.#at++;
    return target;
  }

  #keep<T>(value: T): T {
    this.#seen.set(this.#seen.size, value);
    return value;
  }

  #array(): unknown[] {
    const array = this.#keep<unknown[]>([]);
    for (let index = 0, length = this.#natural(); index < length; index++) defineOwn(array, index, this.value());
    return array;
  }

  #map(): Map<unknown, unknown> {
    const map = this.#keep(new Map());
    for (let left = this.#natural(); left > 0; left -= 2) map.set(this.value(), this.value());
    return map;
  }

  #set(): Set<unknown> {
    const set = this.#keep(new Set());
    for (let left = this.#natural(); left > 0; left--) set.add(this.value());
    return set;
  }

  #buffer(): ArrayBuffer {
    const length = this.value() as number;
    const maxByteLength = this.value() as number | undefined;
    const buffer = this.#keep(new ArrayBuffer(length, { maxByteLength }));
    new Uint8Array(buffer).set(this.#take(length));
    return buffer;
  }

  #view(): ArrayBufferView {
    // The view was numbered before its buffer.
    const number = this.#seen.size;
    this.#keep(undefined);
    const name = this.value() as "Uint8Array";
    const offset = this.value() as number;
    const byteLength = this.value() as number;
    const View = globalThis[name];
    if (!View) throw dataCloneError(`The value has a ${name}, which this runtime lacks`);
    const view = new View(this.value() as ArrayBuffer, offset, byteLength / (View.BYTES_PER_ELEMENT ?? 1));
    this.#seen.set(number, view);
    return view;
  }

  #error(): Error {
    const name = this.value() as "Error";
    const error = this.#keep(new globalThis[name](this.value() as string | undefined));
    error.stack = this.value() as string | undefined;
    if (this.value()) {
      Object.defineProperty(error, "cause", { value: this.value(), writable: true, configurable: true });
    }
    return error;
  }

  value(): unknown {
    const tag = this.#bytes[this.#at++];
    switch (tag) {
      case Tag.UTF8:
        return this.#utf8();
      case Tag.NATURAL:
        return this.#natural();
      case Tag.OBJECT:
        return this.#properties(this.#keep({}));
      case Tag.ARRAY:
        return this.#array();
      case Tag.UNDEFINED:
        return undefined;
      case Tag.NULL:
        return null;
      case Tag.FALSE:
      case Tag.TRUE:
        return tag === Tag.TRUE;
      case Tag.DOUBLE:
        for (let i = 0; i < 8; i++) double.setUint8(i, this.#bytes[this.#at++]);
        return double.getFloat64(0, true);
      case Tag.BIGINT:
        return BigInt(this.value() as string);
      case Tag.UTF16:
        return fromUtf16(this.#take(this.#natural()));
      case Tag.SPARSE_ARRAY:
        return this.#properties(this.#keep(new Array(this.#natural())));
      case Tag.REFERENCE:
        return this.#seen.get(this.value() as number);
      case Tag.DATE:
        return this.#keep(new Date(this.value() as number));
      case Tag.REGEXP:
        return this.#keep(new RegExp(this.value() as string, this.value() as string));
      case Tag.BOXED:
        return this.#keep(Object(this.value()));
      case Tag.MAP:
        return this.#map();
      case Tag.SET:
        return this.#set();
      case Tag.BUFFER:
        return this.#buffer();
      case Tag.VIEW:
        return this.#view();
      case Tag.ERROR:
        return this.#error();
      case Tag.DOM_EXCEPTION: {
        const name = this.value() as string;
        return this.#keep(new DOMException(this.value() as string, name));
      }
      case Tag.HOST:
        return this.#keep(this.#hosts[this.value() as number]);
      default:
        throw new Fault("damaged", `A stored value is damaged: it has the unknown tag ${tag}`);
    }
  }
}

/** A new value from its bytes. `hosts` are put in as they are. */
export function deserialize(bytes: Uint8Array, hosts: readonly object[]): unknown {
  return new ValueReader(bytes, hosts).value();
}
