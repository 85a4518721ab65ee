// Snappy, with which LevelDB packs its blocks, and Blink its large values.
// @ts-types="./snappyjs.d.ts"
import snappy from "npm:snappyjs@0.7.0";
import { Buffer } from "node:buffer";

/** At best, three bytes stand for 64. */
const BEST_RATIO = 22;

/** @throws {Error} If the bytes are not Snappy's, or claim a length that they cannot have. */
export function unsnappy(packed: Buffer): Buffer {
  const bytes = snappy.uncompress(packed, packed.length * BEST_RATIO);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
