// Writes numbers and text into a buffer that grows.

import { native } from "../base/mod.ts";
import { dataCloneError, SHORT_TEXT, Tag } from "./format.ts";
import { toUtf16 } from "./utf16.ts";

const SLAB_BYTES = 64 * 1024;
/** The most bytes of one value, apart from its Blobs. */
const MAX_BYTES = 1024 ** 3;

/** The unused end of the last buffer. Small values share one, since making a buffer costs more than filling it. */
let spare: Uint8Array<ArrayBuffer> | undefined;
let encoder: TextEncoder | undefined;

const double = new DataView(new ArrayBuffer(8));
const doubleBytes = new Uint8Array(double.buffer);

/** One value's bytes. */
export class ByteWriter {
  #bytes: Uint8Array<ArrayBuffer>;
  #length = 0;

  constructor() {
    this.#bytes = spare ?? new Uint8Array(SLAB_BYTES);
    spare = undefined;
  }

  get length(): number {
    return this.#length;
  }

  #makeRoom(count: number): void {
    const needed = this.#length + count;
    if (needed <= this.#bytes.length) return;
    if (needed > MAX_BYTES) throw dataCloneError(`A value has at most ${MAX_BYTES} bytes. Store more as a Blob.`);
    // The buffer never outgrows the limit, so a value that does always comes to the check above.
    const wanted = Math.max(SLAB_BYTES, needed + 1024, 2 * this.#length);
    const larger = new Uint8Array(Math.min(wanted, MAX_BYTES));
    larger.set(this.#bytes.subarray(0, this.#length));
    this.#bytes = larger;
  }

  byte(value: number): void {
    this.#makeRoom(1);
    this.#bytes[this.#length++] = value;
  }

  /** Seven bits a byte, the lowest first. The top bit says that more follow. */
  natural(value: number): void {
    this.#makeRoom(8);
    for (; value >= 0x80; value = Math.floor(value / 0x80)) this.#bytes[this.#length++] = value % 0x80 | 0x80;
    this.#bytes[this.#length++] = value;
  }

  #double(value: number): void {
    double.setFloat64(0, value, true);
    this.#makeRoom(8);
    for (let i = 0; i < 8; i++) this.#bytes[this.#length++] = doubleBytes[i];
  }

  /** A tag and the number. */
  number(value: number): void {
    const isNatural = Number.isSafeInteger(value) && (value > 0 || Object.is(value, 0));
    this.byte(isNatural ? Tag.NATURAL : Tag.DOUBLE);
    if (isNatural) this.natural(value);
    else this.#double(value);
  }

  bytes(bytes: Uint8Array): void {
    this.#makeRoom(bytes.length);
    this.#bytes.set(bytes, this.#length);
    this.#length += bytes.length;
  }

  /** Writes a short text that is all ASCII. Returns false, having written nothing, for any other. */
  #shortAscii(text: string): boolean {
    if (text.length > 2 * SHORT_TEXT) return false;
    this.#makeRoom(2 + text.length);
    const bytes = this.#bytes;
    let at = this.#length;
    bytes[at++] = Tag.UTF8;
    bytes[at++] = text.length;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit >= 0x80) return false;
      bytes[at++] = unit;
    }
    this.#length = at;
    return true;
  }

  #utf8(text: string): void {
    const length = native.Buffer.byteLength(text);
    this.byte(Tag.UTF8);
    this.natural(length);
    this.#makeRoom(length);
    encoder ??= new native.TextEncoder();
    encoder.encodeInto(text, this.#bytes.subarray(this.#length, this.#length + length));
    this.#length += length;
  }

  /** A tag, a length and the text: in UTF-8, unless that would lose a lone surrogate. */
  text(text: string): void {
    if (this.#shortAscii(text)) return;
    if (text.isWellFormed()) return this.#utf8(text);
    this.byte(Tag.UTF16);
    this.natural(2 * text.length);
    this.bytes(toUtf16(text));
  }

  /** The bytes written. The writer cannot be used again. */
  finish(): Uint8Array<ArrayBuffer> {
    if (this.#bytes.buffer.byteLength === SLAB_BYTES) spare = this.#bytes.subarray(this.#length);
    return this.#bytes.subarray(0, this.#length);
  }
}
