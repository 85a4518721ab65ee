// Turns the bytes of writer.ts back into a value of this realm. Like the writer, it keeps a stack of its own.

import { Fault, native } from "../base/mod.ts";
import { dataCloneError, defineOwn, SHORT_TEXT, Tag } from "./format.ts";
import { fromUtf16 } from "./utf16.ts";

const double = new DataView(new ArrayBuffer(8));
let decoder: TextDecoder | undefined;

/**
 * The same few property names come again and again, and a string that V8 has seen as a key is quicker to use as one.
 */
const knownNames: string[] = new Array(1024).fill("");

/** An object whose contents are being read. */
interface Container {
  readonly tag: number;
  readonly target: object;
  /** How many items it has, if they have no names. Properties go on until an END. */
  readonly length: number;
  next: number;
  /** In a Map, the key whose value comes next. */
  key: unknown;
}

function addItem(container: Container, index: number, item: unknown): void {
  const { tag, target } = container;
  // V8 keeps this line quick, since it sees nothing but arrays.
  if (tag === Tag.ARRAY && !(index in target)) (target as unknown[])[index] = item;
  else if (tag === Tag.ARRAY) defineOwn(target, index, item);
  else if (tag === Tag.SET) (target as Set<unknown>).add(item);
  else if (tag === Tag.ERROR) {
    Object.defineProperty(target, "cause", { value: item, writable: true, configurable: true });
  } else if (index % 2 === 0) container.key = item;
  else (target as Map<unknown, unknown>).set(container.key, item);
}

class ValueReader {
  readonly #bytes: Uint8Array;
  readonly #hosts: readonly object[];
  readonly #texts: readonly string[] | undefined;
  /**
   * The objects so far, by the numbers that references use, unless there can be no reference. An array would meet a
   * setter on `Object.prototype[10]`.
   */
  readonly #seen: Map<number, unknown> | undefined;
  readonly #open: Container[] = [];
  #at = 0;
  #nextText = 0;

  constructor(bytes: Uint8Array, hosts: readonly object[], texts: readonly string[] | undefined) {
    this.#bytes = bytes;
    this.#hosts = hosts;
    this.#texts = texts;
    this.#seen = bytes.includes(Tag.REFERENCE) ? new Map() : undefined;
  }

  read(): unknown {
    const value = this.#value();
    while (this.#open.length > 0) this.#continue(this.#open[this.#open.length - 1]);
    return value;
  }

  /** Reads the innermost container's contents, up to its end or until one of them opens another. */
  #continue(container: Container): void {
    const depth = this.#open.length;
    if (container.tag === Tag.OBJECT) {
      while (this.#bytes[this.#at] !== Tag.END) {
        defineOwn(container.target, this.#name(), this.#value());
        if (this.#open.length > depth) return;
      }
      this.#at++;
    }
    while (container.next < container.length) {
      addItem(container, container.next++, this.#value());
      if (this.#open.length > depth) return;
    }
    this.#open.pop();
  }

  /** Returns `target`, whose contents follow. */
  #enter<T extends object>(tag: number, target: T, length: number): T {
    this.#open.push({ tag, target, length, next: 0, key: undefined });
    return target;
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
    if (bytes[this.#at] !== Tag.UTF8 || length > SHORT_TEXT) return this.#value() as string;
    const slot = (length * 131 + bytes[start] * 31 + bytes[start + length - 1]) % knownNames.length;
    const known = knownNames[slot];
    let isSame = known.length === length;
    for (let i = 0; isSame && i < length; i++) {
      isSame = known.charCodeAt(i) === bytes[start + i] && bytes[start + i] < 0x80;
    }
    if (!isSame) {
      const name = this.#value() as string;
      knownNames[slot] = name;
      return name;
    }
    this.#at = start + length;
    return known;
  }

  #keep<T>(value: T): T {
    this.#seen?.set(this.#seen.size, value);
    return value;
  }

  #buffer(): ArrayBuffer {
    const length = this.#value() as number;
    const maxByteLength = this.#value() as number | undefined;
    const buffer = this.#keep(new ArrayBuffer(length, { maxByteLength }));
    new Uint8Array(buffer).set(this.#take(length));
    return buffer;
  }

  #view(): ArrayBufferView {
    // The view was numbered before its buffer.
    const number = this.#seen?.size ?? 0;
    this.#keep(undefined);
    const name = this.#value() as "Uint8Array";
    const offset = this.#value() as number;
    const byteLength = this.#value() as number;
    const View = globalThis[name];
    if (!View) throw dataCloneError(`The value has a ${name}, which this runtime lacks`);
    const view = new View(this.#value() as ArrayBuffer, offset, byteLength / (View.BYTES_PER_ELEMENT ?? 1));
    this.#seen?.set(number, view);
    return view;
  }

  #error(): Error {
    const name = this.#value() as "Error";
    const error = this.#keep(new globalThis[name](this.#value() as string | undefined));
    error.stack = this.#value() as string | undefined;
    const hasCause = this.#value();
    return hasCause ? this.#enter(Tag.ERROR, error, 1) : error;
  }

  /** The next value. If it is a container, it is still empty. */
  #value(): unknown {
    const tag = this.#bytes[this.#at++];
    switch (tag) {
      case Tag.UTF8:
        return this.#utf8();
      case Tag.NEXT_TEXT:
        if (!this.#texts) break;
        return this.#texts[this.#nextText++];
      case Tag.NATURAL:
        return this.#natural();
      case Tag.OBJECT:
        return this.#enter(tag, this.#keep({}), 0);
      case Tag.ARRAY:
        return this.#enter(tag, this.#keep([]), this.#natural());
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
        return BigInt(this.#value() as string);
      case Tag.UTF16:
        return fromUtf16(this.#take(this.#natural()));
      case Tag.SPARSE_ARRAY:
        return this.#enter(Tag.OBJECT, this.#keep(new Array(this.#natural())), 0);
      case Tag.REFERENCE:
        return this.#seen!.get(this.#value() as number);
      case Tag.DATE:
        return this.#keep(new Date(this.#value() as number));
      case Tag.REGEXP:
        return this.#keep(new RegExp(this.#value() as string, this.#value() as string));
      case Tag.BOXED:
        return this.#keep(Object(this.#value()));
      case Tag.MAP:
        return this.#enter(tag, this.#keep(new Map()), this.#natural());
      case Tag.SET:
        return this.#enter(tag, this.#keep(new Set()), this.#natural());
      case Tag.BUFFER:
        return this.#buffer();
      case Tag.VIEW:
        return this.#view();
      case Tag.ERROR:
        return this.#error();
      case Tag.DOM_EXCEPTION: {
        const name = this.#value() as string;
        return this.#keep(new DOMException(this.#value() as string, name));
      }
      case Tag.HOST:
        return this.#keep(this.#hosts[this.#value() as number]);
    }
    throw new Fault("damaged", `A stored value is damaged: it has the unknown tag ${tag}`);
  }
}

/** A new value from its bytes. `hosts` are put in as they are. */
export function deserialize(bytes: Uint8Array, hosts: readonly object[], texts?: readonly string[]): unknown {
  return new ValueReader(bytes, hosts, texts).read();
}
