// The ways in which Chromium packs a value for one of its SQLite files.
import { Buffer } from "node:buffer";
import { unsnappy } from "./snappy.ts";
import { unzstd } from "./zstd.ts";

const NONE = 0;
const ZSTD = 1;
const SNAPPY = 2;

/** @throws {Error} If the bytes are damaged, are packed in an unknown way, or unpack to more than `limit`. */
export function decompress(type: number, bytes: Uint8Array, limit: number): Buffer {
  const packed = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const assertFits = (length: number) => {
    if (length > limit) throw new Error(`it has more than ${limit} bytes`);
  };
  if (type === ZSTD) return unzstd(packed, assertFits);
  if (type !== NONE && type !== SNAPPY) throw new Error(`it has the unknown compression ${type}`);
  const unpacked = type === SNAPPY ? unsnappy(packed) : packed;
  assertFits(unpacked.length);
  return unpacked;
}
