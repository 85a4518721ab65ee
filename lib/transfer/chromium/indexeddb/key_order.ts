// The order of the keys in the LevelDB layout, which Chromium calls "idb_cmp1".
import { Buffer } from "node:buffer";
import { Reader } from "../bytes.ts";
import type { Compare } from "../leveldb_files.ts";
import { DatabaseType, GlobalType, Index, readIds } from "./coding.ts";
import { KeyType } from "./keys.ts";

/** Compares the next field of two keys. If they are equal, both readers have moved past it. */
type Field = (a: Reader, b: Reader) => number;

const { LOWEST, NUMBER, DATE, STRING, BINARY, ARRAY, HIGHEST } = KeyType;
const TYPE_ORDER = [LOWEST, NUMBER, DATE, STRING, BINARY, ARRAY, HIGHEST];

function compareBytes(a: Reader, b: Reader, lengthA: number, lengthB: number): number {
  for (let left = Math.min(lengthA, lengthB); left > 0; left--) {
    const order = a.byte() - b.byte();
    if (order !== 0) return order;
  }
  return lengthA - lengthB;
}

const varint: Field = (a, b) => a.varint() - b.varint();
const string: Field = (a, b) => compareBytes(a, b, a.varint() * 2, b.varint() * 2);
const remainder: Field = (a, b) => compareBytes(a, b, a.left, b.left);

/** One of the program's own keys. */
const userKey: Field = (a, b) => {
  const type = a.byte();
  const otherType = b.byte();
  if (type !== otherType) return TYPE_ORDER.indexOf(type) - TYPE_ORDER.indexOf(otherType) || type - otherType;
  // Two equal infinities differ by NaN.
  if (type === NUMBER || type === DATE) return a.double() - b.double() || 0;
  if (type === STRING) return string(a, b);
  if (type === BINARY) return compareBytes(a, b, a.varint(), b.varint());
  if (type !== ARRAY) return 0;
  const lengthA = a.varint();
  const lengthB = b.varint();
  for (let left = Math.min(lengthA, lengthB); left > 0; left--) {
    const order = userKey(a, b);
    if (order !== 0) return order;
  }
  return lengthA - lengthB;
};

/** The fields that follow each type of metadata. Whatever comes after them sorts by its bytes. */
const GLOBAL_FIELDS: Record<number, Field[]> = {
  [GlobalType.FREE_ID]: [varint],
  [GlobalType.DATABASE_NAME]: [string, string],
};
const DATABASE_FIELDS: Record<number, Field[]> = {
  [DatabaseType.STORE]: [varint],
  [DatabaseType.INDEX]: [varint, varint],
  [DatabaseType.FREE_STORE_ID]: [varint],
  [DatabaseType.FREE_INDEX_ID]: [varint, varint],
  [DatabaseType.STORE_NAME]: [string],
  [DatabaseType.INDEX_NAME]: [varint, string],
};
const RECORD_FIELDS = [userKey];
/** The key in the index, a number that is no longer used, and the record's key. */
const INDEX_FIELDS = [userKey, varint, userKey];

function compareFields(a: Reader, b: Reader, fields: Field[] = []): number {
  for (const field of fields) {
    if (a.done || b.done) break;
    const order = field(a, b);
    if (order !== 0) return order;
  }
  return remainder(a, b);
}

function compareWhole(a: Reader, b: Reader): number {
  const [database, store, index] = readIds(a);
  const other = readIds(b);
  const order = database - other[0] || store - other[1] || index - other[2];
  if (order !== 0) return order;
  if (a.done || b.done) return a.left - b.left;
  if (store > 0) return compareFields(a, b, index > Index.ATTACHMENTS ? INDEX_FIELDS : RECORD_FIELDS);
  const type = a.byte();
  return type - b.byte() || compareFields(a, b, (database > 0 ? DATABASE_FIELDS : GLOBAL_FIELDS)[type]);
}

/** Malformed keys sort by their bytes. */
function orderBy(compare: Field): Compare {
  return (a, b) => {
    try {
      return compare(new Reader(a), new Reader(b));
    } catch {
      return Buffer.compare(a, b);
    }
  };
}

export const compareStoredKeys: Compare = orderBy(compareWhole);

/** The order of records' keys, without the ids before them. */
export const compareUserKeys: Compare = orderBy(userKey);
