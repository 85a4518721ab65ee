// An entry of Chromium's "simple" disk cache, in which it keeps both caches and service workers' scripts. Its file has
// a header, the key, the body, an end mark, the metadata, perhaps the key's SHA-256, and another end mark.
import type { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { noteGarbage } from "../../../base/mod.ts";
import { CHUNK_BYTES } from "../../chunks.ts";
import { statOf } from "../../local_files.ts";
import { readAt } from "../bytes.ts";

const HEADER_MAGIC = 0xfcfb6d1ba7725c30n;
const END_MAGIC = 0xf4fa6f45970d41d8n;
const VERSION = 5;
const HEADER_BYTES = 24;
const END_BYTES = 24;
const DIGEST_BYTES = 32;
const HAS_CHECKSUM = 1;
const HAS_KEY_DIGEST = 2;
/** For the key and for the metadata. Chromium's URLs have at most 2 MiB, and its headers 256 KiB. */
const MAX_FIELD_BYTES = 8 * 1024 * 1024;

export interface SimpleEntry {
  key: string;
  metadata: Buffer;
  size: number;
  /** @throws {Error} In the place of the last piece, if the body does not have its checksum. */
  body(): Generator<Buffer, void>;
}

/** Whether a file in a cache's folder is an entry. Others have the index, and code that was compiled from a body. */
export const isEntryFile = (name: string): boolean => /^[0-9a-f]{16}_0$/.test(name);

/** The file that has the entry for a key. */
export function entryFile(folder: string, key: string): string {
  const hash = createHash("sha1").update(key).digest().subarray(0, 8).reverse();
  return join(folder, `${hash.toString("hex")}_0`);
}

function readEndMark(path: string, start: number): { hasKeyDigest: boolean; checksum?: number; size: number } {
  const mark = readAt(path, start, END_BYTES);
  if (mark.readBigUint64LE() !== END_MAGIC) throw new Error("it is cut short, or one of its end marks is damaged");
  const flags = mark.readUint32LE(8);
  const checksum = flags & HAS_CHECKSUM ? mark.readUint32LE(12) : undefined;
  return { hasKeyDigest: (flags & HAS_KEY_DIGEST) !== 0, checksum, size: mark.readUint32LE(16) };
}

function readKeyLength(path: string): number {
  const header = readAt(path, 0, HEADER_BYTES);
  if (header.readBigUint64LE() !== HEADER_MAGIC) throw new Error("it does not begin as an entry does");
  const version = header.readUint32LE(8);
  if (version !== VERSION) throw new Error(`it is of version ${version}, and only ${VERSION} is known`);
  return header.readUint32LE(12);
}

function* readBody(path: string, start: number, size: number, expected: number | undefined): Generator<Buffer, void> {
  let checksum = 0;
  for (let at = 0; at < size; at += CHUNK_BYTES) {
    const piece = readAt(path, start + at, Math.min(CHUNK_BYTES, size - at));
    checksum = crc32(piece, checksum);
    const isLast = at + piece.length === size;
    if (isLast && expected !== undefined && checksum !== expected) throw new Error("its body has a wrong checksum");
    yield piece;
    noteGarbage(piece.length);
  }
}

/** @throws {Error} If the file cannot be read, or is damaged anywhere but in the body. */
export function readEntry(path: string): SimpleEntry {
  const info = statOf(path);
  if (!info.isFile()) throw new Error("it is not a file");
  const keyLength = readKeyLength(path);
  const last = readEndMark(path, info.size - END_BYTES);
  const metadataEnd = info.size - END_BYTES - (last.hasKeyDigest ? DIGEST_BYTES : 0);
  const bodyStart = HEADER_BYTES + keyLength;
  const bodyEnd = metadataEnd - last.size - END_BYTES;
  if (bodyEnd < bodyStart || Math.max(keyLength, last.size) > MAX_FIELD_BYTES) {
    throw new Error("it states sizes that it cannot have");
  }

  const key = readAt(path, HEADER_BYTES, keyLength);
  const digest = createHash("sha256").update(key).digest();
  if (last.hasKeyDigest && !digest.equals(readAt(path, metadataEnd, DIGEST_BYTES))) {
    throw new Error("its key has a wrong checksum");
  }
  const metadata = readAt(path, metadataEnd - last.size, last.size);
  if (last.checksum !== undefined && last.checksum !== crc32(metadata)) {
    throw new Error("its headers have a wrong checksum");
  }
  const size = bodyEnd - bodyStart;
  const { checksum } = readEndMark(path, bodyEnd);
  return { key: key.toString(), metadata, size, body: () => readBody(path, bodyStart, size, checksum) };
}
