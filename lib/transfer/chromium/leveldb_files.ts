// The files of a LevelDB database: logs, tables and manifests. Damage to one part does not stop the rest being read.
// @ts-types="./snappyjs.d.ts"
import snappy from "npm:snappyjs@0.7.0";
import { Buffer } from "node:buffer";

const LOG_BLOCK = 32 * 1024;
const LOG_HEADER = 7;
const RecordType = { FULL: 1, FIRST: 2, MIDDLE: 3, LAST: 4 };
const FOOTER = 48;
const TABLE_MAGIC = 0xdb4775248b80fb57n;
const MAX_BLOCK = 64 * 1024 * 1024;

/** A write, or without a value a deletion. Of those to one key, the highest sequence number holds. */
export interface Update {
  key: Buffer;
  sequence: bigint;
  value: Buffer | undefined;
}

/** Told what is wrong with a part that has to be left out. */
export type Complain = (problem: string) => void;

/** A cursor over bytes. */
export class Reader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get done(): boolean {
    return this.#at >= this.#bytes.length;
  }

  take(length: number): Buffer {
    if (length > this.#bytes.length - this.#at) throw new Error("a record runs past its end");
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }

  varint(): number {
    for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
      const [byte] = this.take(1);
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Error("a number is too long");
  }

  sized(): Buffer {
    return this.take(this.varint());
  }
}

const CRC32C = Uint32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x82f63b78 : crc >>> 1;
  return crc;
});

/** LevelDB stores a CRC-32C rotated and offset. */
function matchesChecksum(bytes: Buffer, stored: number): boolean {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC32C[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  crc = ~crc;
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0 === stored;
}

/** The piece of a record that starts at `at`, if a whole and sound one does. */
function pieceAt(log: Buffer, at: number): { type: number; data: Buffer } | undefined {
  const type = log[at + 6];
  const end = at + LOG_HEADER + log.readUint16LE(at + 4);
  const fits = end <= Math.min(log.length, at - at % LOG_BLOCK + LOG_BLOCK);
  const isSound = fits && type >= RecordType.FULL && type <= RecordType.LAST &&
    matchesChecksum(log.subarray(at + 6, end), log.readUint32LE(at));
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
function allOrNone<T>(read: () => Iterable<T>, complain: Complain): T[] {
  try {
    return [...read()];
  } catch (error) {
    complain((error as Error).message);
    return [];
  }
}

function* batchUpdates(batch: Buffer): Generator<Update, void> {
  const reader = new Reader(batch);
  for (let sequence = reader.take(12).readBigUint64LE(); !reader.done; sequence++) {
    const [isWrite] = reader.take(1);
    const key = reader.sized();
    yield { key, sequence, value: isWrite ? reader.sized() : undefined };
  }
}

export function* logUpdates(log: Buffer, complain: Complain): Generator<Update, void> {
  for (const batch of logRecords(log, complain)) yield* allOrNone(() => batchUpdates(batch), complain);
}

/** The pairs in the block of a table that `handle` points to. */
function* blockPairs(table: Buffer, handle: Reader): Generator<[Buffer, Buffer], void> {
  const reader = new Reader(table.subarray(handle.varint()));
  const stored = reader.take(handle.varint() + 1);
  const compression = stored.at(-1)!;
  if (!matchesChecksum(stored, reader.take(4).readUint32LE())) throw new Error("a checksum does not match");
  if (compression > 1) throw new Error(`a block has the unknown compression ${compression}`);
  const packed = stored.subarray(0, -1);
  const block = compression ? Buffer.from(snappy.uncompress(packed, MAX_BLOCK)) : packed;
  const restartPoints = block.readUint32LE(block.length - 4);
  const pairs = new Reader(block.subarray(0, -4 * (restartPoints + 1)));
  let key = Buffer.alloc(0);
  while (!pairs.done) {
    const shared = pairs.varint();
    const own = pairs.varint();
    const valueLength = pairs.varint();
    key = Buffer.concat([key.subarray(0, shared), pairs.take(own)]);
    yield [key, pairs.take(valueLength)];
  }
}

function* blockUpdates(table: Buffer, handle: Buffer): Generator<Update, void> {
  for (const [key, value] of blockPairs(table, new Reader(handle))) {
    const tag = key.readBigUint64LE(key.length - 8);
    yield { key: key.subarray(0, -8), sequence: tag >> 8n, value: tag & 255n ? value : undefined };
  }
}

/** The index of a table: for each of its blocks, a key and a handle. */
function tableIndex(table: Buffer): Iterable<[Buffer, Buffer]> {
  if (table.length < FOOTER || table.readBigUint64LE(table.length - 8) !== TABLE_MAGIC) {
    throw new Error("it is cut short");
  }
  const footer = new Reader(table.subarray(-FOOTER));
  // The first handle is that of the filters, which a full scan does not need.
  footer.varint();
  footer.varint();
  return blockPairs(table, footer);
}

export function* tableUpdates(table: Buffer, complain: Complain): Generator<Update, void> {
  for (const [, handle] of allOrNone(() => tableIndex(table), complain)) {
    yield* allOrNone(() => blockUpdates(table, handle), complain);
  }
}
