// Zstandard, with which Chromium packs values for SQLite: https://www.rfc-editor.org/rfc/rfc8878#name-frames
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { decompress } from "npm:fzstd@0.1.1";
import { Reader } from "./bytes.ts";

const MAGIC = 0xfd2fb528;
const MAX_BLOCK = 128 * 1024;
const REPEATED_BYTE = 1;

const malformed = () => new Error("its Zstandard data is malformed");

/** Reads a frame's header, in which Chromium always states the size of the content. */
function readStatedSize(reader: Reader, descriptor: number): number {
  const isOneSegment = (descriptor & 0x20) !== 0;
  const width = [isOneSegment ? 1 : 0, 2, 4, 8][descriptor >> 6];
  const hasDictionary = (descriptor & 3) !== 0;
  if (hasDictionary || width === 0) throw malformed();
  if (!isOneSegment) reader.byte();
  return reader.int(width) + (width === 2 ? 256 : 0);
}

function countBlocks(reader: Reader): number {
  for (let count = 1;; count++) {
    const header = reader.int(3);
    reader.take(((header >> 1) & 3) === REPEATED_BYTE ? 1 : header >> 3);
    if (header & 1) return count;
  }
}

function unpackNatively(packed: Buffer, size: number): Buffer {
  // With a byte to spare, the result is one chunk.
  const room = Math.max(size + 1, zlib.constants.Z_MIN_CHUNK);
  const unpacked = zlib.zstdDecompressSync(packed, { chunkSize: room, maxOutputLength: room });
  if (unpacked.length !== size) throw malformed();
  return unpacked;
}

function unpackInJavaScript(packed: Buffer, size: number): Buffer {
  // With a place for the result, the library allocates no window, whatever size the frame asks for.
  const unpacked = new Uint8Array(size);
  decompress(packed, unpacked);
  return Buffer.from(unpacked.buffer);
}

/**
 * `checkSize` may refuse the size that the frame states, before any memory goes to it.
 *
 * @throws {Error} Unless the bytes are one frame, with enough blocks for that size.
 */
export function unzstd(packed: Buffer, checkSize: (size: number) => void): Buffer {
  const reader = new Reader(packed);
  if (reader.int(4) !== MAGIC) throw malformed();
  const descriptor = reader.byte();
  const size = readStatedSize(reader, descriptor);
  checkSize(size);
  const mostBytes = countBlocks(reader) * MAX_BLOCK;
  const checksumWidth = descriptor & 4;
  if (size > mostBytes || reader.left !== checksumWidth) throw malformed();
  // Node has its own from 22.15 on, which is four times as fast.
  return "zstdDecompressSync" in zlib ? unpackNatively(packed, size) : unpackInJavaScript(packed, size);
}
