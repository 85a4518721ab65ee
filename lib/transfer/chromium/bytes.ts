// Reading the binary files of a profile.
import { Buffer } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { callOnDisk } from "../local_files.ts";

/** @throws {Error} Unless the file has `length` bytes from `start` on. */
export function readAt(path: string, start: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  const descriptor = callOnDisk("read", path, () => openSync(path, "r"));
  try {
    if (start >= 0 && readSync(descriptor, bytes, 0, length, start) === length) return bytes;
    throw new Error("it is cut short");
  } finally {
    closeSync(descriptor);
  }
}

/** A cursor over bytes. */
export class Reader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get done(): boolean {
    return this.#at >= this.#bytes.length;
  }

  /** How many bytes are left. */
  get left(): number {
    return this.#bytes.length - this.#at;
  }

  /** The next byte, which stays the next. */
  peek(): number | undefined {
    return this.#bytes[this.#at];
  }

  /** Moves on, and returns where it was. */
  #skip(length: number): number {
    if (length > this.left) throw new Error("a record runs past its end");
    this.#at += length;
    return this.#at - length;
  }

  take(length: number): Buffer {
    return this.#bytes.subarray(this.#skip(length), this.#at);
  }

  text(length: number, encoding: "latin1" | "utf8" | "utf16le"): string {
    return this.#bytes.toString(encoding, this.#skip(length), this.#at);
  }

  byte(): number {
    return this.#bytes[this.#skip(1)];
  }

  /** A number of `width` bytes, the lowest first. */
  int(width = this.left): number {
    let value = 0;
    for (let i = 0, scale = 1; i < width; i++, scale *= 256) value += this.byte() * scale;
    return value;
  }

  double(): number {
    return this.#bytes.readDoubleLE(this.#skip(8));
  }

  varint(): number {
    for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Error("a number is too long");
  }

  sized(): Buffer {
    return this.take(this.varint());
  }
}

/** Reads a string of a base::Pickle: its length, then its bytes padded to a multiple of four. */
export function pickledText(reader: Reader): string {
  const length = reader.take(4).readUint32LE();
  return reader.take(Math.ceil(length / 4) * 4).toString("utf8", 0, length);
}
