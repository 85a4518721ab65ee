// Reading and writing the structures of <linux/fuse.h>, little-endian.
import { type Attributes, Refusal } from "./operations.ts";

/** The most bytes in one read or write. */
export const MAX_TRANSFER = 1024 * 1024;
const REQUEST_HEADER = 40;
const REPLY_HEADER = 16;
const [S_IFDIR, S_IFREG] = [0o40000, 0o100000];

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const lenientDecoder = new TextDecoder();
const encoder = new TextEncoder();

/** The request being answered. Offsets count from the end of its header, and none reaches past its length. */
export class Request {
  readonly bytes: Uint8Array = new Uint8Array(MAX_TRANSFER + 4096);
  length = 0;
  readonly #view = new DataView(this.bytes.buffer);

  get opcode(): number {
    return this.u32(4 - REQUEST_HEADER);
  }

  get node(): number {
    return this.u64(16 - REQUEST_HEADER);
  }

  get pid(): number {
    return this.u32(32 - REQUEST_HEADER);
  }

  #start(offset: number, length: number): number {
    if (REQUEST_HEADER + offset + length > this.length) {
      throw new Refusal("EINVAL", "The kernel sent a request that is too short");
    }
    return REQUEST_HEADER + offset;
  }

  u32(offset: number): number {
    return this.#view.getUint32(this.#start(offset, 4), true);
  }

  /** Inexact past 2^53, where no offset is valid anyway. */
  u64(offset: number): number {
    return this.u32(offset) + this.u32(offset + 4) * 2 ** 32;
  }

  i64(offset: number): number {
    return this.u32(offset) + (this.u32(offset + 4) | 0) * 2 ** 32;
  }

  data(offset: number, length: number): Uint8Array {
    const start = this.#start(offset, length);
    return this.bytes.subarray(start, start + length);
  }

  /** The NUL-terminated names from `offset` on. One that is not UTF-8 gets a lone surrogate, which the core refuses. */
  names(offset: number, count: number): string[] {
    const names: string[] = [];
    while (names.length < count) {
      const rest = this.bytes.subarray(this.#start(offset, 1), this.length);
      const end = rest.indexOf(0);
      if (end < 0) throw new Refusal("EINVAL", "The kernel sent a name without an end");
      try {
        names.push(decoder.decode(rest.subarray(0, end)));
      } catch {
        names.push(`${lenientDecoder.decode(rest.subarray(0, end))}\udc80`);
      }
      offset += end + 1;
    }
    return names;
  }
}

/** A reply or a notice, written field by field. */
export class Reply {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #owner: { uid: number; gid: number };
  #end = REPLY_HEADER;

  constructor(capacity: number, owner: { uid: number; gid: number }) {
    this.#bytes = new Uint8Array(REPLY_HEADER + capacity);
    this.#view = new DataView(this.#bytes.buffer);
    this.#owner = owner;
  }

  /** The length of the body so far. Setting it lower takes fields back. */
  get length(): number {
    return this.#end - REPLY_HEADER;
  }

  set length(length: number) {
    this.#end = REPLY_HEADER + length;
  }

  u32(value: number): this {
    this.#view.setUint32(this.#end, value, true);
    this.#end += 4;
    return this;
  }

  /** Also writes a negative number, in two's complement. */
  u64(value: number): this {
    return this.u32(value >>> 0).u32(Math.floor(value / 2 ** 32) >>> 0);
  }

  zeros(count: number): this {
    this.#bytes.fill(0, this.#end, this.#end += count);
    return this;
  }

  /** Room for `length` bytes of data, which count once `length` is set. */
  space(length: number): Uint8Array {
    return this.#bytes.subarray(this.#end, this.#end + length);
  }

  /** fuse_attr. Nothing records an access time, so that is the modification time. */
  attributes({ ino, directory, size, links, mtime, nanos, ctime }: Attributes): this {
    const seconds = (ms: number) => Math.floor(ms / 1000);
    const fraction = (ms: number) => (ms - 1000 * seconds(ms)) * 1e6;
    this.u64(ino).u64(size).u64(Math.ceil(size / 512)).u64(seconds(mtime)).u64(seconds(mtime)).u64(seconds(ctime));
    this.u32(fraction(mtime) + nanos).u32(fraction(mtime) + nanos).u32(fraction(ctime));
    this.u32(directory ? S_IFDIR | 0o755 : S_IFREG | 0o644).u32(links).u32(this.#owner.uid).u32(this.#owner.gid);
    return this.u32(0).u32(128 * 1024).u32(0);
  }

  /** fuse_attr_out. */
  attributesOut(attributes: Attributes): this {
    return this.u64(0).u32(attributes.cacheMs * 1e6).u32(0).attributes(attributes);
  }

  /** fuse_entry_out. */
  entry(attributes: Attributes): this {
    const nanoseconds = attributes.cacheMs * 1e6;
    return this.u64(attributes.node).zeros(24).u32(nanoseconds).u32(nanoseconds).attributes(attributes);
  }

  /** fuse_dirent. */
  directoryEntry(name: string, { ino, directory }: Attributes, next: number): this {
    const { written } = encoder.encodeInto(name, this.#bytes.subarray(this.#end + 24));
    this.u64(ino).u64(next).u32(written).u32((directory ? S_IFDIR : S_IFREG) >> 12);
    this.#end += written;
    return this.zeros(-written & 7);
  }

  /** The whole message. `status` is 0, a negated errno, or for a notice, which answers no request, its code. */
  finish(status: number, request?: Request): Uint8Array {
    const length = this.#end;
    this.#view.setUint32(0, length, true);
    this.#view.setInt32(4, status, true);
    for (let i = 8; i < 16; i++) this.#bytes[i] = request ? request.bytes[i] : 0;
    this.#end = REPLY_HEADER;
    return this.#bytes.subarray(0, length);
  }
}
