// Stats and Dirent. Node's own classes have no constructors that can be relied on.

import type { Stat } from "../posix/mod.ts";

const FILE = 0o100000;
const DIRECTORY = 0o40000;
const LINK = 0o120000;
const TYPE_BITS = 0o170000;
const BLOCK_BYTES = 4096;

const TYPES = {
  File: FILE,
  Directory: DIRECTORY,
  SymbolicLink: LINK,
  BlockDevice: 0o60000,
  CharacterDevice: 0o20000,
  FIFO: 0o10000,
  Socket: 0o140000,
};

const TIMES = ["atime", "mtime", "ctime", "birthtime"];

type Typed = Pick<Stat, "directory" | "isLink">;
type Fields = Record<string, number | bigint>;

function typeOf({ directory, isLink }: Typed): number {
  return directory ? DIRECTORY : isLink ? LINK : FILE;
}

/** Gives a class `isFile` and the like. */
function addTypeTests<T>(prototype: T, typeIn: (entry: T) => number): void {
  for (const [name, type] of Object.entries(TYPES)) {
    const value = function (this: T) {
      return typeIn(this) === type;
    };
    Object.defineProperty(prototype, `is${name}`, { value, writable: true, configurable: true });
  }
}

/** Gives a class a field that is worked out when it is first read. */
function addLazyField(prototype: object, name: string, compute: (fields: Fields) => unknown): void {
  function set(this: object, value: unknown): void {
    Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
  }
  function get(this: Fields): unknown {
    if (this === prototype) return undefined;
    const value = compute(this);
    set.call(this, value);
    return value;
  }
  Object.defineProperty(prototype, name, { get, set, enumerable: true, configurable: true });
}

function makeBig(fields: Fields): void {
  for (const name of Object.keys(fields)) fields[name] = BigInt(Math.floor(fields[name] as number));
}

/** What `stat` says. */
export class Stats {
  constructor(stat: Stat, asBigInts = false) {
    const fields = this as unknown as Fields;
    fields.dev = 0;
    fields.mode = typeOf(stat) | stat.permissions;
    fields.nlink = stat.links;
    fields.uid = 0;
    fields.gid = 0;
    fields.rdev = 0;
    fields.blksize = BLOCK_BYTES;
    fields.ino = stat.node;
    fields.size = stat.size;
    fields.blocks = Math.ceil(stat.size / 512);
    const mtime = stat.mtime + (asBigInts ? 0 : stat.nanos / 1e6);
    fields.atimeMs = stat.atime ?? mtime;
    fields.mtimeMs = mtime;
    fields.ctimeMs = stat.ctime;
    fields.birthtimeMs = stat.born;
    if (!asBigInts) return;
    makeBig(fields);
    for (const name of TIMES) {
      const hasNanos = name === "mtime" || (name === "atime" && stat.atime === undefined);
      fields[`${name}Ns`] = BigInt(fields[`${name}Ms`]) * 1_000_000n + BigInt(hasNanos ? stat.nanos : 0);
    }
  }
}

addTypeTests(Stats.prototype as Fields, ({ mode }) => Number(mode) & TYPE_BITS);
for (const name of TIMES) {
  addLazyField(Stats.prototype, name, (fields) => new Date(Math.round(Number(fields[`${name}Ms`]))));
  if (typeof Temporal === "undefined") continue;
  addLazyField(Stats.prototype, `${name}Instant`, (fields) => {
    const nanoseconds = fields[`${name}Ns`] ?? BigInt(Math.round(Number(fields[`${name}Ms`]) * 1e3)) * 1000n;
    return new Temporal.Instant(BigInt(nanoseconds));
  });
}

/** What `watchFile` says of a file that is missing. */
export function noStats(asBigInts: boolean): object {
  const zeros = { node: 0, links: 0, size: 0, permissions: 0, mtime: 0, nanos: 0, ctime: 0, born: 0 };
  const zero = asBigInts ? 0n : 0;
  return Object.assign(new Stats(zeros as Stat, asBigInts), { mode: zero, blksize: zero });
}

/** What `statfs` says: the quota, in blocks. */
export class StatFs {
  constructor({ total, free }: { total: number; free: number }, asBigInts = false) {
    const [blocks, bfree] = [total, free].map((bytes) => Math.floor(bytes / BLOCK_BYTES));
    const sizes = { type: 0, bsize: BLOCK_BYTES, frsize: BLOCK_BYTES };
    Object.assign(this, sizes, { blocks, bfree, bavail: bfree, files: 0, ffree: 0 });
    if (asBigInts) makeBig(this as unknown as Fields);
  }
}

/** An entry of a listing. */
export class Dirent {
  name: string | Uint8Array;
  parentPath: string;
  readonly #type: number;

  constructor(name: string | Uint8Array, parentPath: string, entry: Typed) {
    this.name = name;
    this.parentPath = parentPath;
    this.#type = typeOf(entry);
  }

  /** What `parentPath` is called before Node 24. */
  get path(): string {
    return this.parentPath;
  }

  static {
    addTypeTests(Dirent.prototype, (entry) => entry.#type);
  }
}
