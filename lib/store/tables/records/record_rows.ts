// A record, and the row that stands for it.

import { crc32, rowChecksum } from "../../../base/mod.ts";

/** What is kept under a key. */
export interface RecordBody {
  /** Bytes, which are never empty, or well-formed text. Null hides the key's record in a lower layer. */
  readonly value: Uint8Array | string | null;
  /** What it costs in quota. */
  readonly cost: number;
  /** The content that holds its long part, which it owns; 0 for none. */
  readonly content: number;
  /** The length of its long part. */
  readonly size: number;
  /** The long part itself, for a record that is yet to be stored and has no content. */
  readonly attachment?: Uint8Array;
  /** Keeps a value of any length out of its content, for an owner that copies the content whole. */
  readonly staysInRow?: boolean;
}

/** A key has no NUL and nothing from U+D800 on, so that SQLite and JavaScript put keys in the same order. */
export interface StoredRecord extends RecordBody {
  readonly key: string;
}

/** The keys from `from` up to, but without, `to`. */
export interface KeySpan {
  readonly from: string;
  readonly to: string;
}

/** What a row has beside its place. A number stands for a value that long_values.ts has moved. */
export interface RowBody extends Omit<RecordBody, "value" | "attachment" | "staysInRow"> {
  readonly value: RecordBody["value"] | number;
}

/**
 * Covers the place of a value as well as its bytes, so that damage cannot give one key another's value. The space is a
 * term of a sum, so that SQL can carry a checksum over to another. 30 bits make a small integer in JavaScript.
 */
export function recordChecksum(space: number, key: string, { value, cost, content, size }: RowBody): number {
  return (rowChecksum([valueChecksum(value), cost, content, size], key) + space) & 0x3fffffff;
}

function valueChecksum(value: RowBody["value"]): number {
  if (value === null) return -1;
  if (typeof value === "number") return value;
  return typeof value === "string" ? rowChecksum([], value) : crc32(value);
}
