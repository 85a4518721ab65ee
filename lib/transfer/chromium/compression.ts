// The ways in which Chromium packs a value for one of its SQLite files.
import { Buffer } from "node:buffer";
import { decompress as decompressZstd } from "npm:fzstd@0.1.1";
import { unsnappy } from "./leveldb_snappy.ts";

const NONE = 0;
const ZSTD = 1;
const SNAPPY = 2;
const ZSTD_MAGIC = 0xfd2fb528;

const tooLong = (limit: number) => new Error(`it has more than ${limit} bytes`);

/** The length that a frame states, as all of Chromium's do: https://www.rfc-editor.org/rfc/rfc8878#section-3.1.1.1 */
function statedLength(frame: Buffer): number {
  const flags = frame[4];
  const isOneSegment = (flags & 0x20) !== 0;
  const width = [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  const start = (isOneSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3];
  if (width === 0 || frame.length < start + width || frame.readUint32LE() !== ZSTD_MAGIC) {
    throw new Error("it does not begin as Zstandard's data does");
  }
  if (width === 8) return Number(frame.readBigUint64LE(start));
  return frame.readUintLE(start, width) + (width === 2 ? 256 : 0);
}

function unzstd(packed: Buffer, limit: number): Buffer {
  const length = statedLength(packed);
  if (length > limit) throw tooLong(limit);
  // With a place for the result, the library allocates no window, whatever size the frame asks for.
  const unpacked = new Uint8Array(length);
  decompressZstd(packed, unpacked);
  return Buffer.from(unpacked.buffer);
}

/** @throws {Error} If the bytes are damaged, are packed in an unknown way, or unpack to more than `limit`. */
export function decompress(type: number, bytes: Uint8Array, limit: number): Buffer {
  const packed = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (type === ZSTD) return unzstd(packed, limit);
  if (type !== NONE && type !== SNAPPY) throw new Error(`it has the unknown compression ${type}`);
  const unpacked = type === SNAPPY ? unsnappy(packed) : packed;
  if (unpacked.length > limit) throw tooLong(limit);
  return unpacked;
}
