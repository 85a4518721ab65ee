// Reads a LevelDB folder without changing it, which LevelDB itself cannot do: it recovers its log on opening.
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
// @ts-types="./snappyjs.d.ts"
import snappy from "npm:snappyjs@0.7.0";
import { Fault, quote } from "../base/mod.ts";
import { trying } from "./local_files.ts";

const LOG_BLOCK = 32 * 1024;
const LOG_HEADER = 7;
const FOOTER = 48;
const TABLE_MAGIC = 0xdb4775248b80fb57n;
const MAX_BLOCK = 64 * 1024 * 1024;

/** A write, or without a value a deletion. Of those to one key, the highest sequence number holds. */
interface Update {
  key: Buffer;
  sequence: bigint;
  value: Buffer | undefined;
}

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
    return this.#bytes.subarray(this.#at, this.#at += length);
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
function verify(bytes: Buffer, stored: number): void {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC32C[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  crc = ~crc;
  if ((((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0 !== stored) throw new Error("a checksum does not match");
}

/** The records of a log or a manifest. One that the writer did not finish is at the end, and never took effect. */
function* records(log: Buffer): Generator<Buffer, void> {
  const FULL = 1;
  const FIRST = 2;
  const LAST = 4;
  let pieces: Buffer[] = [];
  for (let at = 0; at + LOG_HEADER <= log.length;) {
    const room = LOG_BLOCK - at % LOG_BLOCK;
    const type = log[at + 6];
    const end = at + LOG_HEADER + log.readUint16LE(at + 4);
    if (room < LOG_HEADER || log.subarray(at, at + room).every((byte) => byte === 0)) {
      at += room;
      continue;
    }
    if (end > at + room) throw new Error("a record runs past its block");
    if (end > log.length) return;
    verify(log.subarray(at + 6, end), log.readUint32LE(at));
    if (type === FULL || type === FIRST) pieces = [];
    pieces.push(log.subarray(at + LOG_HEADER, end));
    if (type === FULL || type === LAST) yield Buffer.concat(pieces);
    at = end;
  }
}

function* logUpdates(log: Buffer): Generator<Update, void> {
  for (const batch of records(log)) {
    const reader = new Reader(batch);
    for (let sequence = reader.take(12).readBigUint64LE(); !reader.done; sequence++) {
      const [isWrite] = reader.take(1);
      const key = reader.sized();
      yield { key, sequence, value: isWrite ? reader.sized() : undefined };
    }
  }
}

/** The pairs in the block of a table that `handle` points to. */
function* blockPairs(table: Buffer, handle: Reader): Generator<[Buffer, Buffer], void> {
  const reader = new Reader(table.subarray(handle.varint()));
  const stored = reader.take(handle.varint() + 1);
  const compression = stored.at(-1)!;
  verify(stored, reader.take(4).readUint32LE());
  if (compression > 1) throw new Error(`a block has the unknown compression ${compression}`);
  const block = compression
    ? Buffer.from(snappy.uncompress(stored.subarray(0, -1), MAX_BLOCK))
    : stored.subarray(0, -1);
  const pairs = new Reader(block.subarray(0, -4 * (block.readUint32LE(block.length - 4) + 1)));
  for (let key = Buffer.alloc(0); !pairs.done;) {
    const shared = pairs.varint();
    const own = pairs.varint();
    const valueLength = pairs.varint();
    key = Buffer.concat([key.subarray(0, shared), pairs.take(own)]);
    yield [key, pairs.take(valueLength)];
  }
}

function* tableUpdates(table: Buffer): Generator<Update, void> {
  if (table.length < FOOTER || table.readBigUint64LE(table.length - 8) !== TABLE_MAGIC) {
    throw new Error("a table is cut short");
  }
  const footer = new Reader(table.subarray(-FOOTER));
  // The first handle is that of the filters, which a full scan does not need.
  footer.varint();
  footer.varint();
  for (const [, handle] of blockPairs(table, footer)) {
    for (const [key, value] of blockPairs(table, new Reader(handle))) {
      const tag = key.readBigUint64LE(key.length - 8);
      yield { key: key.subarray(0, -8), sequence: tag >> 8n, value: tag & 255n ? value : undefined };
    }
  }
}

/** Which tables are live, and which logs have yet to be folded into them. */
function readManifest(manifest: Buffer): { tables: Set<string>; firstLog: number; previousLog: number } {
  const state = { tables: new Set<string>(), firstLog: -1, previousLog: -1 };
  for (const edit of records(manifest)) {
    for (const reader = new Reader(edit); !reader.done;) {
      const tag = reader.varint();
      const table = () => `${reader.varint()}/${reader.varint()}`;
      if (tag === 1) reader.sized(); // The comparator's name.
      else if (tag === 2) state.firstLog = reader.varint();
      else if (tag === 3 || tag === 4) reader.varint(); // The next file number, and the last sequence number.
      else if (tag === 5) reader.varint(), reader.sized(); // Where compaction goes on.
      else if (tag === 6) state.tables.delete(table());
      else if (tag === 7) state.tables.add(table()), reader.varint(), reader.sized(), reader.sized();
      else if (tag === 9) state.previousLog = reader.varint();
      else throw new Error(`its manifest has the unknown tag ${tag}`);
    }
  }
  if (state.firstLog < 0) throw new Error("its manifest is incomplete");
  return state;
}

function* updates(folder: string): Generator<Update, void> {
  const read = (name: string) => trying("read", join(folder, name), () => readFileSync(join(folder, name)));
  const current = read("CURRENT").toString().trim();
  if (!/^MANIFEST-\d+$/.test(current)) throw new Error("CURRENT names no manifest");
  const { tables, firstLog, previousLog } = readManifest(read(current));
  const names = readdirSync(folder);
  for (const table of tables) {
    const stem = table.split("/")[1].padStart(6, "0");
    yield* tableUpdates(read(names.includes(`${stem}.sst`) ? `${stem}.sst` : `${stem}.ldb`));
  }
  for (const name of names.filter((name) => /^\d+\.log$/.test(name))) {
    if (parseInt(name) >= firstLog || parseInt(name) === previousLog) yield* logUpdates(read(name));
  }
}

/**
 * All the keys of a database, as text, with their values.
 *
 * @throws {Fault} If it is damaged.
 */
export function readLevelDb(folder: string): Map<string, Buffer> {
  const latest = new Map<string, Update>();
  try {
    for (const update of updates(folder)) {
      const key = update.key.toString();
      if (update.sequence >= (latest.get(key)?.sequence ?? 0n)) latest.set(key, update);
    }
  } catch (cause) {
    if (cause instanceof Fault) throw cause;
    throw new Fault("bad-input", `The index ${quote(folder)} is damaged: ${(cause as Error).message}`, { cause });
  }
  return new Map([...latest].flatMap(([key, { value }]) => value ? [[key, value]] : []));
}
