// Follows the headers of a tar archive as its blocks go by, for what the decoder does not tell.
import { Buffer } from "node:buffer";

export const TAR_BLOCK = 512;
/** More zeros than this after the last entry are no padding, but an input that may never end. */
const MAX_PADDING = 32 * 1024 * 1024;
const MAX_METADATA = 8 * 1024 * 1024;

/** Where a header has its fields. */
const Field = {
  NAME: [0, 100],
  SIZE: [124, 136],
  TYPE: [156, 157],
  LINK_NAME: [157, 257],
  MAGIC: [257, 263],
  PREFIX: [345, 500],
} as const;
/** The types of header that describe the next entry, or all of them, rather than being one. */
const METADATA_TYPES = "xgLK";
/** Links, devices, directories and pipes have no content, whatever size they give. */
const BODYLESS_TYPES = "123456";

/** An entry as its headers have it. */
export interface RawEntry {
  /** The type flag, such as "0" for a file. */
  type: string;
  name: Buffer;
  /** The name that a link leads to. */
  linkName: Buffer;
  /** Whether its content began in an earlier volume. */
  isContinued: boolean;
}

function untilNul(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}

function sizeIn(header: Buffer): number {
  const field = header.subarray(...Field.SIZE);
  const isBinary = field[0] & 0x80;
  return isBinary ? Number(field.readBigUint64BE(4)) : parseInt(untilNul(field).toString("latin1"), 8) || 0;
}

function nameIn(header: Buffer): Buffer {
  const name = untilNul(header.subarray(...Field.NAME));
  const hasPrefix = header.toString("latin1", ...Field.MAGIC) === "ustar\0";
  const prefix = hasPrefix ? untilNul(header.subarray(...Field.PREFIX)) : Buffer.alloc(0);
  return Buffer.concat(prefix.length > 0 ? [prefix, Buffer.from("/"), name] : [name]);
}

/** The records of a pax header, each of the form "LENGTH KEY=VALUE\n". */
function paxRecords(body: Buffer): Map<string, Buffer> {
  const records = new Map<string, Buffer>();
  for (let at = 0; at < body.length;) {
    const space = body.indexOf(" ", at);
    const length = space < 0 ? 0 : parseInt(body.toString("latin1", at, space));
    if (!(length > 0)) break;
    const record = body.subarray(space + 1, at + length - 1);
    const equals = record.indexOf("=");
    if (equals > 0) records.set(record.toString("latin1", 0, equals), record.subarray(equals + 1));
    at += length;
  }
  return records;
}

/** Is given every block before the decoder is, so that it always has an entry by the time that the decoder does. */
export class HeaderScanner {
  readonly #entries: RawEntry[] = [];
  /** What metadata has said of the next entry. */
  #next: { name?: Buffer; linkName?: Buffer; size?: number; isContinued?: boolean } = {};
  #metadata: { type: string; size: number; blocks: Buffer[] } | undefined;
  #bodyLeft = 0;
  #padding = 0;

  /** Whether the last blocks were the zeros that end an archive. */
  get isAtEnd(): boolean {
    return this.#padding > 0;
  }

  /** The oldest entry that has not been taken yet. */
  take(): RawEntry {
    const entry = this.#entries.shift();
    if (!entry) throw new Error("its headers contradict each other");
    return entry;
  }

  scan(blocks: Buffer): void {
    let at = 0;
    while (at < blocks.length) {
      const part = blocks.subarray(at, at + (this.#bodyLeft || TAR_BLOCK));
      if (this.#bodyLeft > 0) this.#body(part);
      else this.#header(part);
      at += part.length;
    }
  }

  #header(block: Buffer): void {
    this.#padding = block.every((byte) => byte === 0) ? this.#padding + block.length : 0;
    if (this.#padding > MAX_PADDING) throw new Error("it goes on with nothing but zeros");
    if (this.isAtEnd || block.length < TAR_BLOCK) return;
    const type = block[Field.TYPE[0]] === 0 ? "0" : block.toString("latin1", ...Field.TYPE);
    let size = sizeIn(block);
    if (METADATA_TYPES.includes(type)) {
      this.#metadata = size <= MAX_METADATA ? { type, size, blocks: [] } : undefined;
    } else {
      const { name = nameIn(block), isContinued = false } = this.#next;
      const linkName = this.#next.linkName ?? untilNul(block.subarray(...Field.LINK_NAME));
      this.#entries.push({ type, name, linkName, isContinued: isContinued || type === "M" });
      size = BODYLESS_TYPES.includes(type) ? 0 : this.#next.size ?? size;
      this.#metadata = undefined;
      this.#next = {};
    }
    this.#bodyLeft = Math.ceil(Math.max(0, size) / TAR_BLOCK) * TAR_BLOCK;
  }

  #body(part: Buffer): void {
    this.#bodyLeft -= part.length;
    const metadata = this.#metadata;
    metadata?.blocks.push(Buffer.from(part));
    if (!metadata || this.#bodyLeft > 0) return;
    const body = Buffer.concat(metadata.blocks).subarray(0, metadata.size);
    if (metadata.type === "L") this.#next.name = untilNul(body);
    if (metadata.type === "K") this.#next.linkName = untilNul(body);
    if (metadata.type === "L" || metadata.type === "K") return;
    const records = paxRecords(body);
    if (records.has("GNU.volume.filename")) this.#next.isContinued = true;
    if (metadata.type === "g") return;
    this.#next.name = records.get("path") ?? this.#next.name;
    this.#next.linkName = records.get("linkpath") ?? this.#next.linkName;
    if (/^\d+$/.test(`${records.get("size")}`)) this.#next.size = Number(`${records.get("size")}`);
  }
}
