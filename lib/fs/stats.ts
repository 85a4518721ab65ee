// Stats and Dirent. Node's own classes have no constructors that can be relied on.

import type { Stat } from "../posix/mod.ts";

/** The tests of an entry's type. */
class Typed {
  readonly #isDirectory: boolean;

  constructor(isDirectory: boolean) {
    this.#isDirectory = isDirectory;
  }

  isFile(): boolean {
    return !this.#isDirectory;
  }

  isDirectory(): boolean {
    return this.#isDirectory;
  }
}

for (const type of ["SymbolicLink", "BlockDevice", "CharacterDevice", "FIFO", "Socket"]) {
  Object.defineProperty(Typed.prototype, `is${type}`, { value: () => false, writable: true, configurable: true });
}

/** What `stat` says. The modes are those of the mount. */
export class Stats extends Typed {
  constructor({ node, directory, size, links, mtime, nanos, ctime }: Stat, asBigInts = false) {
    super(directory);
    const counts = { dev: 0, ino: node, mode: directory ? 0o40755 : 0o100644, nlink: links, uid: 0, gid: 0, rdev: 0 };
    const sizes = { size, blksize: 4096, blocks: Math.ceil(size / 512) };
    const fields = this as unknown as Record<string, unknown>;
    for (const [name, value] of Object.entries({ ...counts, ...sizes })) {
      fields[name] = asBigInts ? BigInt(value) : value;
    }
    for (const [name, milliseconds] of Object.entries({ atime: mtime, mtime, ctime, birthtime: ctime })) {
      const rest = name === "atime" || name === "mtime" ? nanos : 0;
      fields[name] = new Date(milliseconds);
      fields[`${name}Ms`] = asBigInts ? BigInt(milliseconds) : milliseconds + rest / 1e6;
      if (asBigInts) fields[`${name}Ns`] = BigInt(milliseconds) * 1_000_000n + BigInt(rest);
    }
  }
}

/** An entry of a listing. */
export class Dirent extends Typed {
  name: string | Uint8Array;
  parentPath: string;
  path: string;

  constructor(name: string | Uint8Array, parentPath: string, isDirectory: boolean) {
    super(isDirectory);
    this.name = name;
    this.parentPath = parentPath;
    this.path = parentPath;
  }
}
