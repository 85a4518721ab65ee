// Reading and writing the structures of <linux/fuse.h>, little-endian.
import { MAX_NAME_BYTES } from "../lib/files/mod.ts";
import { Refusal } from "../lib/posix/mod.ts";
import type { Attributes, Opened } from "./operations.ts";

/** The most bytes in one read or write. */
export const MAX_TRANSFER = 1024 * 1024;
const REQUEST_HEADER = 40;
const REPLY_HEADER = 16;
export const S_IFMT = 0o170000;
export const S_IFDIR = 0o040000;
export const S_IFREG = 0o100000;
const S_IFLNK = 0o120000;
const FOPEN_KEEP_CACHE = 1 << 1;
const FOPEN_NOFLUSH = 1 << 5;
const BLOCK_BYTES = 512;
const PREFERRED_IO_BYTES = 128 * 1024;

/** What replies say of the system: who owns the files, and the size of a page of memory. */
export interface Host {
  uid: number;
  gid: number;
  pageSize?: number;
}

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const lenientDecoder = new TextDecoder();
const encoder = new TextEncoder();

/** A name that is not UTF-8 gets a lone surrogate, which the core refuses. */
function decodeName(bytes: Uint8Array, start: number, end: number): string {
  const name = bytes.subarray(start, end);
  try {
    return decoder.decode(name);
  } catch {
    return `${lenientDecoder.decode(name)}\udc80`;
  }
}

/** Returns the number of bytes. For a short name in ASCII, a loop is quicker than a call into the runtime. */
function encodeName(name: string, bytes: Uint8Array, start: number): number {
  for (let i = 0; i < name.length; i++) {
    const code = name.charCodeAt(i);
    if (code > 0x7f) return encoder.encodeInto(name, bytes.subarray(start)).written;
    bytes[start + i] = code;
  }
  return name.length;
}

const secondsOf = (ms: number): number => Math.floor(ms / 1000);
const nanosecondsOf = (ms: number): number => (ms - 1000 * secondsOf(ms)) * 1e6;

function typeOf({ directory, isLink }: Attributes): number {
  if (directory) return S_IFDIR;
  return isLink ? S_IFLNK : S_IFREG;
}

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

  /** All that follows the header. */
  get body(): Uint8Array {
    return this.bytes.subarray(REQUEST_HEADER, this.length);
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

  /** The NUL-terminated names from `offset` on. */
  names(offset: number, count: number): string[] {
    const names: string[] = [];
    while (names.length < count) {
      const start = this.#start(offset, 1);
      const end = this.bytes.indexOf(0, start);
      if (end < 0 || end >= this.length) throw new Refusal("EINVAL", "The kernel sent a name without an end");
      names.push(decodeName(this.bytes, start, end));
      offset += end - start + 1;
    }
    return names;
  }
}

/** A reply or a notice, written field by field. */
export class Reply {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #host: Host;
  #end = REPLY_HEADER;

  constructor(capacity: number, host: Host) {
    this.#bytes = new Uint8Array(REPLY_HEADER + capacity);
    this.#view = new DataView(this.#bytes.buffer);
    this.#host = host;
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
    this.#view.setUint32(this.#end, value, true);
    this.#view.setUint32(this.#end + 4, Math.floor(value / 2 ** 32), true);
    this.#end += 8;
    return this;
  }

  zeros(count: number): this {
    for (const end = this.#end + count; this.#end < end; this.#end++) this.#bytes[this.#end] = 0;
    return this;
  }

  /** Room for `length` bytes of data, which count once `length` is set. */
  space(length: number): Uint8Array {
    return this.#bytes.subarray(this.#end, this.#end + length);
  }

  /** fuse_attr. */
  attributes(attributes: Attributes): this {
    const { ino, size, links, mtime, nanos, ctime, permissions, atime = mtime } = attributes;
    const atimeNanos = attributes.atime === undefined ? nanos : 0;
    const blocks = Math.ceil(size / BLOCK_BYTES);
    const mode = typeOf(attributes) | permissions;
    const device = 0;
    const flags = 0;
    this.u64(ino).u64(size).u64(blocks);
    this.u64(secondsOf(atime)).u64(secondsOf(mtime)).u64(secondsOf(ctime));
    this.u32(nanosecondsOf(atime) + atimeNanos).u32(nanosecondsOf(mtime) + nanos).u32(nanosecondsOf(ctime));
    this.u32(mode).u32(links).u32(this.#host.uid).u32(this.#host.gid);
    return this.u32(device).u32(PREFERRED_IO_BYTES).u32(flags);
  }

  /** fuse_attr_out. */
  attributesOut(attributes: Attributes): this {
    const validSeconds = 0;
    const validNanoseconds = attributes.cacheMs * 1e6;
    return this.u64(validSeconds).u32(validNanoseconds).zeros(4).attributes(attributes);
  }

  /** fuse_entry_out. The name and the attributes are valid for the same time. */
  entry(attributes: Attributes): this {
    const generation = 0;
    const validSeconds = 0;
    const validNanoseconds = attributes.cacheMs * 1e6;
    this.u64(attributes.node).u64(generation);
    this.u64(validSeconds).u64(validSeconds).u32(validNanoseconds).u32(validNanoseconds);
    return this.attributes(attributes);
  }

  /** fuse_open_out. */
  opened({ handle, unchanged, needsFlush }: Opened & { needsFlush: boolean }): this {
    const flags = (unchanged ? FOPEN_KEEP_CACHE : 0) | (needsFlush ? 0 : FOPEN_NOFLUSH);
    return this.u64(handle).u32(flags).zeros(4);
  }

  /** fuse_write_out. */
  written(size: number): this {
    return this.u32(size).zeros(4);
  }

  /** fuse_statfs_out. */
  statfs({ total, free }: { total: number; free: number }): this {
    const blocks = Math.floor(total / BLOCK_BYTES);
    const freeBlocks = Math.floor(free / BLOCK_BYTES);
    const inodesUnknown = 0;
    this.u64(blocks).u64(freeBlocks).u64(freeBlocks).u64(inodesUnknown).u64(inodesUnknown);
    return this.u32(BLOCK_BYTES).u32(MAX_NAME_BYTES).u32(BLOCK_BYTES).zeros(28);
  }

  /** fuse_init_out. */
  init({ major, minor, maxReadahead, flags }: Record<"major" | "minor" | "maxReadahead" | "flags", number>): this {
    const maxBackground = 16;
    const congestionThreshold = 12;
    const timeGranularityNs = 1;
    const maxPages = MAX_TRANSFER / (this.#host.pageSize ?? 4096);
    this.u32(major).u32(minor).u32(maxReadahead).u32(flags);
    this.u32(maxBackground | congestionThreshold << 16).u32(MAX_TRANSFER).u32(timeGranularityNs);
    return this.u32(maxPages).zeros(32);
  }

  /** fuse_dirent. */
  directoryEntry(name: string, attributes: Attributes, next: number): this {
    const written = encodeName(name, this.#bytes, this.#end + 24);
    this.u64(attributes.ino).u64(next).u32(written).u32(typeOf(attributes) >> 12);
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
