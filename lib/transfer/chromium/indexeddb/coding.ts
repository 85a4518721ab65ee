// How the LevelDB layout writes numbers, strings, key paths, and the ids that begin each of its keys:
// https://chromium.googlesource.com/chromium/src/+/main/content/browser/indexed_db/docs/leveldb_coding_scheme.md
import { Buffer } from "node:buffer";
import type { KeyPath } from "../../../databases/mod.ts";
import type { LevelDb } from "../leveldb.ts";
import { Reader } from "../bytes.ts";

/** The ids of a database, an object store and an index. Zeros stand for the metadata of what is before them. */
export type Ids = [database: number, store: number, index: number];

/** The ids of indexes that every object store has. */
export const Index = { DATA: 1, EXISTS: 2, ATTACHMENTS: 3 };

/** The byte after the ids 0, 0, 0. */
export const GlobalType = { SCHEMA_VERSION: 0, TRANSACTIONS: 50, FREE_ID: 100, DATABASE_NAME: 201 };

/** The byte after the ids of a database's metadata. */
export const DatabaseType = {
  VERSION: 4,
  STORE: 50,
  INDEX: 100,
  FREE_STORE_ID: 150,
  FREE_INDEX_ID: 151,
  STORE_NAME: 200,
  INDEX_NAME: 201,
};

function intBytes(value: number): number[] {
  return value < 256 ? [value] : [value % 256, ...intBytes(Math.floor(value / 256))];
}

/** UTF-16 with the high byte first. */
export function readString(reader: Reader, length = reader.left / 2): string {
  return Buffer.from(reader.take(length * 2)).swap16().toString("utf16le");
}

export function readSizedString(reader: Reader): string {
  return readString(reader, reader.varint());
}

export function decodeKeyPath(bytes: Buffer): KeyPath | null {
  const reader = new Reader(bytes);
  // The oldest are bare strings. The others begin with two zeros and a type.
  if (bytes.length < 3 || bytes.readUint16LE() !== 0) return readString(reader);
  const type = reader.take(3)[2];
  if (type === 0) return null;
  if (type === 1) return readSizedString(reader);
  const paths: string[] = [];
  for (let left = reader.varint(); left > 0; left--) paths.push(readSizedString(reader));
  return paths;
}

/** The first byte has the widths of the three ids, less one, in three, three and two bits. */
export function readIds(reader: Reader): Ids {
  const widths = reader.byte();
  const database = reader.int((widths >> 5) + 1);
  const store = reader.int(((widths >> 2) & 7) + 1);
  return [database, store, reader.int((widths & 3) + 1)];
}

/** The start of all keys that have these ids, and then these bytes. */
export function prefixOf(ids: Ids, ...rest: number[]): Buffer {
  if (!ids.every(Number.isSafeInteger)) throw new Error("an id is too large");
  const [database, store, index] = ids.map(intBytes);
  const widths = (database.length - 1) << 5 | (store.length - 1) << 2 | (index.length - 1);
  return Buffer.from([widths, ...database, ...store, ...index, ...rest]);
}

/** An entry, with as much of its key as follows a prefix. */
export interface Tail {
  rest: Buffer;
  value: Buffer;
}

export function* entriesUnder(levelDb: LevelDb, prefix: Buffer): Generator<Tail, void> {
  for (const { key, value } of levelDb.entries(prefix)) {
    for (let i = 0; i < prefix.length; i++) if (key[i] !== prefix[i]) return;
    yield { rest: key.subarray(prefix.length), value };
  }
}
