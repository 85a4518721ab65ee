// A table of a LevelDB database: sorted blocks, each with a checksum, and then an index of them.
import { Buffer } from "node:buffer";
import { statOf } from "../local_files.ts";
import { readAt, Reader } from "./bytes.ts";
import { addByte, checksumOf, EMPTY_SUM, finishSum } from "./leveldb_checksum.ts";
import { allOrNone, type Compare, type Complain, type Update } from "./leveldb_files.ts";
import { type Run, seek } from "./leveldb_runs.ts";
import { unsnappy } from "./snappy.ts";

const FOOTER = 48;
const TABLE_MAGIC = 0xdb4775248b80fb57n;
/** After a block come a byte that names its compression, and its checksum. */
const TRAILER = 5;
const READ_AHEAD = 64 * 1024;
/** A key shares its start with the one before, but is written whole every 16 keys. */
const MAX_KEY_GROWTH = 32;

/** Where a block is, without its trailer. */
interface Handle {
  offset: number;
  size: number;
}

/** A block of the table, and a key that none of its own is above. */
interface IndexEntry extends Handle {
  key: Buffer;
}

const readHandle = (reader: Reader): Handle => ({ offset: reader.varint(), size: reader.varint() });

/** The keys and values in a block, which is given with its trailer. */
function parseBlock(stored: Buffer): [Buffer, Buffer][] {
  const size = stored.length - TRAILER;
  const compression = stored[size];
  if (checksumOf(stored.subarray(0, size + 1)) !== stored.readUint32LE(size + 1)) {
    throw new Error("a checksum does not match");
  }
  if (compression > 1) throw new Error(`a block has the unknown compression ${compression}`);
  const block = compression ? unsnappy(stored.subarray(0, size)) : stored.subarray(0, size);
  const restartPoints = block.readUint32LE(block.length - 4);
  const pairs = new Reader(block.subarray(0, -4 * (restartPoints + 1)));
  const parsed: [Buffer, Buffer][] = [];
  let keyBytesLeft = block.length * MAX_KEY_GROWTH;
  let key: Buffer = Buffer.alloc(0);
  while (!pairs.done) {
    const shared = pairs.varint();
    const own = pairs.varint();
    const valueLength = pairs.varint();
    keyBytesLeft -= shared;
    if (shared > key.length || keyBytesLeft < 0) throw new Error("a key shares more than it can");
    key = shared ? Buffer.concat([key.subarray(0, shared), pairs.take(own)]) : pairs.take(own);
    parsed.push([key, pairs.take(valueLength)]);
  }
  return parsed;
}

/** A key in a table ends with 1 for a write or 0 for a deletion, and seven bytes of sequence number. */
function toUpdate([key, value]: [Buffer, Buffer]): Update {
  const end = key.length - 8;
  if (end < 0 || key[end] > 1) throw new Error("a key is neither written nor deleted");
  const sequence = key.readUintLE(end + 1, 6) + key[end + 7] * 2 ** 48;
  return { key: key.subarray(0, end), sequence, value: key[end] ? value : undefined };
}

/** One walk through a table. It holds the piece of the file that it has come to. */
class TableReader {
  readonly #path: string;
  readonly #size: number;
  #piece: Buffer = Buffer.alloc(0);
  #pieceOffset = 0;

  constructor(path: string) {
    this.#path = path;
    this.#size = statOf(path).size;
  }

  #read(offset: number, length: number): Buffer {
    if (offset < 0 || offset + length > this.#size) throw new Error("it is cut short");
    if (offset < this.#pieceOffset || offset + length > this.#pieceOffset + this.#piece.length) {
      const pieceLength = Math.min(Math.max(length, READ_AHEAD), this.#size - offset);
      this.#piece = readAt(this.#path, offset, pieceLength);
      this.#pieceOffset = offset;
    }
    return this.#piece.subarray(offset - this.#pieceOffset, offset - this.#pieceOffset + length);
  }

  #pairs({ offset, size }: Handle): [Buffer, Buffer][] {
    return parseBlock(this.#read(offset, size + TRAILER));
  }

  block(handle: Handle): Update[] {
    return this.#pairs(handle).map(toUpdate);
  }

  #storedIndex(): IndexEntry[] {
    const footer = this.#read(this.#size - FOOTER, FOOTER);
    if (footer.readBigUint64LE(FOOTER - 8) !== TABLE_MAGIC) throw new Error("it is cut short");
    const handles = new Reader(footer);
    // The first handle is that of the filters, which only speed up the search for one key.
    readHandle(handles);
    let end = 0;
    return this.#pairs(readHandle(handles)).map(([key, value]) => {
      const { offset, size } = readHandle(new Reader(value));
      if (offset < end) throw new Error("its blocks overlap");
      end = offset + size;
      return { key: key.subarray(0, -8), offset, size };
    });
  }

  /** Finds the blocks without an index: one ends where the checksum of the bytes so far comes next. */
  #rebuiltIndex(): IndexEntry[] {
    const table = this.#read(0, this.#size);
    const index: IndexEntry[] = [];
    let offset = 0;
    let sum = EMPTY_SUM;
    for (let at = 0; at + TRAILER <= table.length; at++) {
      sum = addByte(sum, table[at]);
      if (table[at] > 1 || finishSum(sum) !== table.readUint32LE(at + 1)) continue;
      const handle = { offset, size: at - offset };
      const last = allOrNone(() => this.block(handle), () => {}).at(-1);
      // The filters, or the list of them, come after the last block of data.
      if (!last) break;
      index.push({ key: Buffer.from(last.key), ...handle });
      at += TRAILER - 1;
      offset = at + 1;
      sum = EMPTY_SUM;
    }
    return index;
  }

  index(complain: Complain): IndexEntry[] {
    try {
      return this.#storedIndex();
    } catch (error) {
      complain((error as Error).message);
      return this.#rebuiltIndex();
    }
  }
}

function* tableUpdates(path: string, compare: Compare, complain: Complain, start?: Buffer): Generator<Update, void> {
  try {
    const table = new TableReader(path);
    const index = table.index(complain);
    for (const handle of index.slice(seek(index, compare, start))) {
      const updates = allOrNone(() => table.block(handle), (why) => complain(`at byte ${handle.offset}, ${why}`));
      yield* start ? updates.slice(seek(updates, compare, start)) : updates;
      if (start && updates.length > 0 && compare(updates.at(-1)!.key, start) >= 0) start = undefined;
    }
  } catch (error) {
    complain((error as Error).message);
  }
}

/** A table as a run, unless nothing in it can be read. Until it is walked, only two of its keys are kept. */
export function tableRun(path: string, compare: Compare, complain: Complain): Run | undefined {
  const [first] = tableUpdates(path, compare, complain);
  const last = allOrNone(() => new TableReader(path).index(complain), complain).at(-1);
  if (!first || !last) return undefined;
  return {
    lowest: Buffer.from(first.key),
    highest: Buffer.from(last.key),
    updates: (start) => tableUpdates(path, compare, complain, start),
  };
}
