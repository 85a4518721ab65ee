// The checksums of stored bytes and of rows.

import { runtime } from "./runtime.ts";

/** Bytes to sum in JavaScript before `node:zlib`, which is 20 times faster but slow to load on Deno, pays off. */
let allowance = 256 * 1024;
/** Up to this length, the call into zlib costs more than it saves. */
const SHORT_BYTES = 128;
let zlibCrc32: ((bytes: Uint8Array) => number) | undefined;
let table: Int32Array | undefined;

function portableCrc32(bytes: Uint8Array): number {
  table ??= Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  });
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** The CRC-32 of zlib and PNG. */
export function crc32(bytes: Uint8Array): number {
  if (bytes.length <= SHORT_BYTES) return portableCrc32(bytes);
  allowance -= bytes.length;
  if (allowance >= 0) return portableCrc32(bytes);
  zlibCrc32 ??= runtime.builtin("node:zlib").crc32;
  return zlibCrc32(bytes);
}

/** A 32-bit hash of a row's fields, in the manner of FNV-1a. A change to any one word or code unit changes it. */
export function rowChecksum(numbers: readonly number[], text: string): number {
  let hash = 0x811c9dc5;
  for (const value of numbers) {
    hash = Math.imul(hash ^ value, 0x01000193);
    hash = Math.imul(hash ^ (value / 2 ** 32), 0x01000193);
  }
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash | 0;
}
