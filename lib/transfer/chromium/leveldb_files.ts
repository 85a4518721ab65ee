// What LevelDB's files have in common, and its logs. Damage to one part does not stop the rest being read.
import { Buffer } from "node:buffer";
import { Reader } from "./bytes.ts";
import { checksumOf } from "./leveldb_checksum.ts";

const LOG_BLOCK = 32 * 1024;
const LOG_HEADER = 7;
const RecordType = { FULL: 1, FIRST: 2, MIDDLE: 3, LAST: 4 };

/** A write, or without a value a deletion. Of those to one key, the highest sequence number holds. */
export interface Update {
  key: Buffer;
  sequence: number;
  value: Buffer | undefined;
}

/** The order of a database's keys. It must not throw, whatever the bytes. */
export type Compare = (a: Buffer, b: Buffer) => number;

/** Told what is wrong with a part that has to be left out. */
export type Complain = (problem: string) => void;

/** The piece of a record that starts at `at`, if a whole and sound one does. */
function pieceAt(log: Buffer, at: number): { type: number; data: Buffer } | undefined {
  const type = log[at + 6];
  const end = at + LOG_HEADER + log.readUint16LE(at + 4);
  const fits = end <= Math.min(log.length, at - at % LOG_BLOCK + LOG_BLOCK);
  const isSound = fits && type >= RecordType.FULL && type <= RecordType.LAST &&
    checksumOf(log.subarray(at + 6, end)) === log.readUint32LE(at);
  return isSound ? { type, data: log.subarray(at + LOG_HEADER, end) } : undefined;
}

/** The records of a log or a manifest. Past anything else, it looks for the next sound one. Zeros are only padding. */
export function* logRecords(log: Buffer, complain: Complain): Generator<Buffer, void> {
  let pieces: Buffer[] | undefined;
  let unreadable = 0;
  let at = 0;
  while (at < log.length) {
    const piece = at + LOG_HEADER <= log.length ? pieceAt(log, at) : undefined;
    if (!piece) {
      if (log[at] !== 0) {
        unreadable++;
        pieces = undefined;
      }
      at++;
      continue;
    }
    at += LOG_HEADER + piece.data.length;
    if (piece.type === RecordType.FULL || piece.type === RecordType.FIRST) pieces = [];
    pieces?.push(piece.data);
    if (piece.type === RecordType.FIRST || piece.type === RecordType.MIDDLE) continue;
    if (pieces) yield Buffer.concat(pieces);
    pieces = undefined;
  }
  if (unreadable > 0) complain(`about ${unreadable} bytes are no part of a whole record`);
}

/** All that `read` yields, or if it fails, nothing. */
export function allOrNone<T>(read: () => Iterable<T>, complain: Complain): T[] {
  try {
    return [...read()];
  } catch (error) {
    complain((error as Error).message);
    return [];
  }
}

function* batchUpdates(batch: Buffer): Generator<Update, void> {
  const reader = new Reader(batch);
  for (let sequence = Number(reader.take(12).readBigUint64LE()); !reader.done; sequence++) {
    const isWrite = reader.byte();
    const key = reader.sized();
    yield { key, sequence, value: isWrite ? reader.sized() : undefined };
  }
}

export function* logUpdates(log: Buffer, complain: Complain): Generator<Update, void> {
  for (const batch of logRecords(log, complain)) yield* allOrNone(() => batchUpdates(batch), complain);
}
