// Snappy, with which LevelDB packs its blocks, and Blink its large values:
// https://github.com/google/snappy/blob/main/format_description.txt
import { Buffer } from "node:buffer";
import { Reader } from "./bytes.ts";

/** At best, three bytes stand for 64. */
const BEST_RATIO = 22;
const Kind = { LITERAL: 0, SHORT_COPY: 1, NEAR_COPY: 2, FAR_COPY: 3 };
/** Up to this many bytes, a loop copies faster than a call. */
const SHORT = 60;

const malformed = () => new Error("its Snappy data is malformed");

function littleEndian(bytes: Buffer, at: number, width: number): number {
  if (at + width > bytes.length) throw malformed();
  let value = 0;
  while (width-- > 0) value = value * 256 + bytes[at + width];
  return value;
}

/** @throws {Error} If the bytes are not Snappy's, or claim a length that they do not have. */
export function unsnappy(packed: Buffer): Buffer {
  const header = new Reader(packed);
  const size = header.varint();
  if (size > packed.length * BEST_RATIO) throw malformed();
  const bytes = Buffer.allocUnsafe(size);
  let at = packed.length - header.left;
  let filled = 0;
  while (at < packed.length) {
    const tag = packed[at++];
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind === Kind.LITERAL) {
      // The lengths 61 to 64 say how many bytes the true length has.
      const width = Math.max(0, length - 60);
      if (width > 0) length = littleEndian(packed, at, width) + 1;
      at += width;
      if (at + length > packed.length || filled + length > size) throw malformed();
      if (length > SHORT) bytes.set(packed.subarray(at, at + length), filled);
      else for (let i = 0; i < length; i++) bytes[filled + i] = packed[at + i];
      at += length;
    } else {
      const width = kind === Kind.FAR_COPY ? 4 : kind;
      let distance = littleEndian(packed, at, width);
      at += width;
      if (kind === Kind.SHORT_COPY) {
        length = ((tag >> 2) & 7) + 4;
        distance += (tag >> 5) << 8;
      }
      if (distance === 0 || distance > filled || filled + length > size) throw malformed();
      for (let i = filled; i < filled + length; i++) bytes[i] = bytes[i - distance];
    }
    filled += length;
  }
  if (filled < size) throw malformed();
  return bytes;
}
