// node:fs's operations on descriptors, and on whole files.

import { type Job, step } from "../base/mod.ts";
import { MAX_OPEN } from "../buckets/mod.ts";
import { BATCH_BYTES } from "../files/mod.ts";
import { existing, type PosixFileSystem, Refusal, type Stat, type Subtree } from "../posix/mod.ts";
import type { OpenMode } from "./arguments.ts";
import { rangeError } from "./checks.ts";
import { heed, syscall, systemError } from "./errors.ts";

interface Opened {
  readonly node: number;
  /** Undefined for a directory. */
  readonly handle: number | undefined;
  readonly mode: OpenMode;
  position: number;
}

/** Node's own limit. */
const MAX_READ_BYTES = 2 ** 31 - 1;

/** The descriptors of one view. They mean nothing to another view, or to the system. */
export class OpenFiles {
  readonly #tree: Subtree;
  readonly #fs: PosixFileSystem;
  readonly #readOnly: boolean;
  readonly #open = new Map<number, Opened>();
  #last = 2;

  constructor(tree: Subtree, readOnly: boolean) {
    this.#tree = tree;
    this.#fs = tree.fs;
    this.#readOnly = readOnly;
  }

  /** A step that changes something. It is one transaction, so what it has looked up still holds when it acts. */
  change<T>(name: string, path: string | undefined, body: () => T, dest?: string): Job<T> {
    return syscall(name, path, () => {
      if (this.#readOnly) throw new Refusal("EROFS");
      return this.#fs.together("write", body);
    }, dest);
  }

  /** The file that a path leads to under a mode, made if it is missing and may be. */
  #fileAt(path: string, mode: OpenMode): Stat {
    const mustBeNew = mode.create && mode.exclusive;
    const keepsLink = mustBeNew || (mode.create && path.endsWith("/"));
    const reached = this.#tree.reach(path, keepsLink ? "keep" : mode.refusesLink ? "look" : "follow");
    if (mode.create && reached.wantsDirectory && reached.parent !== undefined) throw new Refusal("EISDIR");
    if (mustBeNew && reached.stat) throw new Refusal("EEXIST");
    if (mode.create && !reached.stat && reached.parent !== undefined) {
      return this.#fs.make(reached.parent, reached.name, false, mode.permissions);
    }
    const stat = existing({ ...reached, wantsDirectory: reached.wantsDirectory || mode.directory });
    if (stat.isLink) throw new Refusal("ELOOP");
    if (stat.directory && (mode.write || mode.create)) throw new Refusal("EISDIR");
    return stat;
  }

  *open(path: string, mode: OpenMode): Job<number> {
    if (this.#open.size >= MAX_OPEN) throw systemError(new Refusal("EMFILE"), "open", path);
    const find = () => this.#fileAt(path, mode);
    const { node, directory } =
      yield* (mode.write || mode.create ? this.change("open", path, find) : syscall("open", path, find));
    const handle = directory ? undefined : yield* syscall("open", path, () => this.#fs.open(node, mode).handle);
    this.#last++;
    this.#open.set(this.#last, { node, handle, mode, position: 0 });
    return this.#last;
  }

  /** A step on a descriptor. */
  use<T>(name: string, fd: number, body: (opened: Opened) => T): Job<T> {
    return syscall(name, undefined, () => {
      const opened = this.#open.get(fd);
      if (!opened) throw new Refusal("EBADF");
      return body(opened);
    });
  }

  *close(fd: number): Job<void> {
    try {
      yield* this.use("close", fd, ({ node }) => this.#fs.flush(node));
    } finally {
      const handle = this.#open.get(fd)?.handle;
      this.#open.delete(fd);
      if (handle !== undefined) yield* syscall("close", undefined, () => this.#fs.release(handle));
      yield* step(() => this.#fs.tick());
    }
  }

  read(fd: number, into: Uint8Array, position: number | undefined): Job<number> {
    return this.use("read", fd, (opened) => {
      if (!opened.mode.read) throw new Refusal("EBADF");
      if (opened.handle === undefined) throw new Refusal("EISDIR");
      const count = this.#fs.read(opened.node, position ?? opened.position, into);
      if (position === undefined) opened.position += count;
      return count;
    });
  }

  *write(fd: number, bytes: Uint8Array, position: number | undefined, signal?: AbortSignal): Job<number> {
    let done = 0;
    do {
      if (signal && done > 0) yield* heed(signal);
      const piece = bytes.subarray(done, done + BATCH_BYTES);
      yield* this.use("write", fd, (opened) => {
        if (!opened.mode.write) throw new Refusal("EBADF");
        const at = position === undefined ? opened.position : position + done;
        if (piece.length === 0) return;
        this.#fs.write(opened.node, opened.mode.append ? undefined : at, piece);
        if (position === undefined) {
          opened.position = opened.mode.append ? this.#fs.getattr(opened.node).size : at + piece.length;
        }
      });
      done += piece.length;
    } while (done < bytes.length);
    return done;
  }

  *#withDescriptor<T>(path: string, mode: OpenMode, use: (fd: number) => Job<T>): Job<T> {
    const fd = yield* this.open(path, mode);
    try {
      return yield* use(fd);
    } finally {
      yield* this.close(fd);
    }
  }

  #readFrom(node: number, at: number): Uint8Array {
    const size = Math.max(0, this.#fs.getattr(node).size - at);
    if (size > MAX_READ_BYTES) throw rangeError("ERR_FS_FILE_TOO_LARGE", `File size (${size}) is greater than 2 GiB`);
    const bytes = new Uint8Array(size);
    return bytes.subarray(0, this.#fs.read(node, at, bytes));
  }

  *readFile(file: string | number, mode: OpenMode): Job<Uint8Array> {
    if (typeof file === "number") {
      return yield* this.use("read", file, (opened) => {
        if (!opened.mode.read) throw new Refusal("EBADF");
        const bytes = this.#readFrom(opened.node, opened.position);
        opened.position += bytes.length;
        return bytes;
      });
    }
    if (mode.write || mode.create) return yield* this.#withDescriptor(file, mode, (fd) => this.readFile(fd, mode));
    const read = () => {
      const { node, directory } = this.#fileAt(file, mode);
      return directory ? undefined : this.#readFrom(node, 0);
    };
    const bytes = yield* syscall("open", file, () => this.#fs.together("read", read));
    if (!bytes) throw systemError(new Refusal("EISDIR"), "read", file);
    return bytes;
  }

  /** A short file is written in one commit, and so whole or not at all. */
  *writeFile(file: string | number, bytes: Uint8Array, mode: OpenMode, signal?: AbortSignal): Job<void> {
    if (typeof file === "number") {
      yield* this.write(file, bytes, undefined, signal);
      return;
    }
    const isShort = bytes.length <= BATCH_BYTES && mode.write;
    if (!isShort) {
      yield* this.#withDescriptor(file, mode, (fd) => this.write(fd, bytes, undefined, signal));
      return;
    }
    yield* this.change("open", file, () => {
      const { node, size } = this.#fileAt(file, mode);
      if (bytes.length > 0 || mode.truncate) this.#fs.writeOnce(node, mode.append ? size : 0, bytes, mode.truncate);
    });
  }
}
