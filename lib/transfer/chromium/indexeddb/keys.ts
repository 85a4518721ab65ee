// IndexedDB's keys, in the coding of each of Chromium's layouts.
import { Buffer } from "node:buffer";
import { Reader } from "../bytes.ts";
import { readSizedString } from "./coding.ts";

/** Chromium's limit. */
const MAX_DEPTH = 2000;

/** The byte that begins a key in the LevelDB layout. */
export const KeyType = { HIGHEST: 0, STRING: 1, DATE: 2, NUMBER: 3, ARRAY: 4, LOWEST: 5, BINARY: 6 };

/** The same in the SQLite layout, where keys sort as their bytes do. */
const SortableType = { END: 0, NUMBER: 0x10, DATE: 0x20, STRING: 0x30, BINARY: 0x40, ARRAY: 0x50 };

/** A group of a binary key is a mark and eight bytes. After the last comes the number of its bytes that count. */
const GROUP = 8;
const GROUP_MARK = 9;

function assertShallow(depth: number): void {
  if (depth > MAX_DEPTH) throw new Error(`its key is nested more than ${MAX_DEPTH} deep`);
}

function readKey(reader: Reader, depth: number): unknown {
  assertShallow(depth);
  const type = reader.byte();
  if (type === KeyType.NUMBER) return reader.double();
  if (type === KeyType.DATE) return new Date(reader.double());
  if (type === KeyType.STRING) return readSizedString(reader);
  if (type === KeyType.BINARY) return new Uint8Array(reader.sized()).buffer;
  if (type !== KeyType.ARRAY) throw new Error(`its key has the unknown type ${type}`);
  const array: unknown[] = [];
  for (let left = reader.varint(); left > 0; left--) array.push(readKey(reader, depth + 1));
  return array;
}

/** A positive number has its sign flipped, and a negative one all of its bits. */
function readSortableNumber(reader: Reader): number {
  const bytes = Buffer.from(reader.take(8));
  if (bytes[0] & 0x80) bytes[0] ^= 0x80;
  else for (let i = 0; i < 8; i++) bytes[i] ^= 0xff;
  return bytes.readDoubleBE();
}

/** A code unit takes one, two or three bytes, and a zero ends the string. */
function readSortableString(reader: Reader): string {
  let text = "";
  for (let first = reader.byte(); first !== SortableType.END; first = reader.byte()) {
    if (first < 0x80) text += String.fromCharCode(first - 1);
    else if (first < 0xc0) text += String.fromCharCode((first & 0x3f) << 8 | reader.byte());
    else if (first === 0xff) text += String.fromCharCode(reader.byte() << 8 | reader.byte());
    else throw new Error("its key has a malformed string");
  }
  return text;
}

function readSortableBinary(reader: Reader): ArrayBuffer {
  const groups: Buffer[] = [];
  let mark = reader.byte();
  for (; mark === GROUP_MARK; mark = reader.byte()) groups.push(reader.take(GROUP));
  if (mark > GROUP || (mark === 0) !== (groups.length === 0)) throw new Error("its key has malformed bytes");
  return new Uint8Array(Buffer.concat(groups, Math.max(0, groups.length - 1) * GROUP + mark)).buffer;
}

function readSortableKey(reader: Reader, depth: number): unknown {
  assertShallow(depth);
  const type = reader.byte();
  if (type === SortableType.NUMBER) return readSortableNumber(reader);
  if (type === SortableType.DATE) return new Date(readSortableNumber(reader));
  if (type === SortableType.STRING) return readSortableString(reader);
  if (type === SortableType.BINARY) return readSortableBinary(reader);
  if (type !== SortableType.ARRAY) throw new Error(`its key has the unknown type ${type}`);
  const array: unknown[] = [];
  while (reader.peek() !== SortableType.END) array.push(readSortableKey(reader, depth + 1));
  reader.byte();
  return array;
}

function readWhole(bytes: Buffer, read: typeof readKey): unknown {
  const reader = new Reader(bytes);
  const key = read(reader, 0);
  if (!reader.done) throw new Error("its key has bytes past its end");
  return key;
}

export const decodeLevelDbKey = (bytes: Buffer): unknown => readWhole(bytes, readKey);
export const decodeSqliteKey = (bytes: Buffer): unknown => readWhole(bytes, readSortableKey);
