// node:fs's functions as jobs: their arguments, and their results.
import { constants } from "node:fs";
import { posix } from "node:path";
import type { Job } from "../base/mod.ts";
import { formatPath } from "../files/mod.ts";
import {
  type AttributeChange,
  type LastLink,
  type PosixFileSystem,
  Refusal,
  type Stat,
  type Subtree,
} from "../posix/mod.ts";
import { toBytes } from "../web/mod.ts";
import {
  encoded,
  encodedName,
  type FsArguments,
  toData,
  toFsOptions,
  toMode,
  toModificationTime,
  toNewPermissions,
  toOffset,
  toPath,
  toPermissions,
  toPosition,
  wrongArgument,
} from "./arguments.ts";
import { TreeCopy } from "./copy.ts";
import { Dir } from "./dir.ts";
import { syscall } from "./errors.ts";
import { OpenFiles } from "./open_files.ts";
import { Dirent, Stats } from "./stats.ts";
import { TreeOperations } from "./tree_operations.ts";

/** A function of node:fs. It takes its arguments at once, and does its work as the job runs. */
export type Operation = (...args: unknown[]) => Job<unknown>;

function* mapped<T, U>(job: Job<T>, change: (result: T) => U): Job<U> {
  return change(yield* job);
}

/** The part of a buffer and the position, which `read` and `write` take in a row or as an object. */
function toSlice(buffer: unknown, rest: unknown[]): [Uint8Array, number | undefined] {
  if (!ArrayBuffer.isView(buffer)) throw wrongArgument("buffer", "a Buffer, a TypedArray or a DataView");
  const given = typeof rest[0] === "object" && rest[0] !== null
    ? rest[0]
    : { offset: rest[0], length: rest[1], position: rest[2] };
  const { offset, length, position } = given as Record<string, unknown>;
  const start = toOffset(offset ?? 0, "offset", buffer.byteLength);
  const count = toOffset(length ?? buffer.byteLength - start, "length", buffer.byteLength - start);
  return [toBytes(buffer)!.subarray(start, start + count), toPosition(position)];
}

function toTimes(atime: unknown, mtime: unknown): AttributeChange {
  return { atime: toModificationTime(atime).mtime, time: toModificationTime(mtime) };
}

/** A path, a descriptor, or a FileHandle. */
function toFile(value: unknown): string | number {
  const { fd } = Object(value);
  return typeof value === "number" ? value : typeof fd === "number" ? fd : toPath(value);
}

function onDescriptors(fs: PosixFileSystem, files: OpenFiles, readOnly: boolean): Record<string, Operation> {
  function* vectored(method: "read" | "write", fd: unknown, buffers: unknown, position: unknown): Job<number> {
    const start = toPosition(position);
    let done = 0;
    for (const buffer of buffers as unknown[]) {
      done += yield* files[method](fd, toData(buffer), start === undefined ? start : start + done);
    }
    return done;
  }
  const change = (name: string, fd: unknown, what: AttributeChange) =>
    files.use(name, fd, ({ node, mode }) => {
      if (what.size !== undefined && !mode.write) throw new Refusal("EINVAL");
      if (readOnly) throw new Refusal("EROFS");
      fs.setattr(node, what);
    });
  const flush = (name: string) => (fd: unknown) => files.use(name, fd, ({ node }) => fs.flush(node));
  return {
    open: (path, flags, mode) => files.open(toPath(path), toMode(flags ?? "r", mode)),
    close: (fd) => files.close(toOffset(fd, "fd")),
    read: (fd, buffer, ...rest) => files.read(fd, ...toSlice(buffer, rest)),
    write: (fd, data, ...rest) =>
      typeof data === "string"
        ? files.write(fd, toData(data, toFsOptions(rest[1]).encoding), toPosition(rest[0]))
        : files.write(fd, ...toSlice(data, rest)),
    readv: (fd, buffers, position) => vectored("read", fd, buffers, position),
    writev: (fd, buffers, position) => vectored("write", fd, buffers, position),
    fstat: (fd, options) =>
      files.use("fstat", fd, ({ node }) => new Stats(fs.getattr(node), toFsOptions(options).bigint)),
    fsync: flush("fsync"),
    fdatasync: flush("fdatasync"),
    ftruncate: (fd, size) => change("ftruncate", fd, { size: toOffset(size ?? 0, "len") }),
    futimes: (fd, atime, mtime) => change("futime", fd, toTimes(atime, mtime)),
    fchmod: (fd, mode) => change("fchmod", fd, { permissions: toPermissions(mode) }),
    fchown: (fd) => change("fchown", fd, {}),
  };
}

function onWholeFiles(files: OpenFiles): Record<string, Operation> {
  const write = (flag: string): Operation => (file, data, given) => {
    const options = toFsOptions(given);
    return files.writeFile(toFile(file), toData(data, options.encoding), toMode(options.flag ?? flag, options.mode));
  };
  return {
    readFile(file, given) {
      const { flag, encoding } = toFsOptions(given);
      return mapped(files.readFile(toFile(file), toMode(flag ?? "r")), (bytes) => encoded(bytes, encoding));
    },
    writeFile: write("w"),
    appendFile: write("a"),
  };
}

function onPaths(tree: Subtree, files: OpenFiles, readOnly: boolean): Record<string, Operation> {
  const names = new TreeOperations(tree, files);
  const look = <T>(name: string, given: unknown, body: (stat: Stat, path: string) => T, last?: LastLink) => {
    const path = toPath(given);
    return syscall(name, path, () => body(tree.stat(path, last), path));
  };
  const stat = (name: string, last: LastLink): Operation =>
    function* (path, given) {
      const { bigint, throwIfNoEntry } = toFsOptions(given);
      try {
        return yield* look(name, path, (stat) => new Stats(stat, bigint), last);
      } catch (error) {
        if (throwIfNoEntry !== false || !["ENOENT", "ENOTDIR"].includes(Object(error).code)) throw error;
      }
    };
  const refuseLink = () => {
    throw new Refusal("EPERM", "a file has only one name");
  };
  const keepOwner = (name: string, last: LastLink): Operation => (path) => names.setattr(name, toPath(path), {}, last);
  const utimes = (name: string, last: LastLink): Operation => (path, atime, mtime) =>
    names.setattr(name, toPath(path), toTimes(atime, mtime), last);
  const list = (path: string, options: FsArguments, name?: string) =>
    mapped(
      names.readdir(path, !!options.recursive, name),
      (found) =>
        found.map(({ within, entry }) =>
          options.withFileTypes
            ? new Dirent(encodedName(entry.name, options), within ? posix.join(path, within) : path, entry)
            : encodedName(posix.join(within, entry.name), options)
        ),
    );
  return {
    stat: stat("stat", "follow"),
    lstat: stat("lstat", "look"),
    access: (path, mode) =>
      look("access", path, ({ directory, permissions }) => {
        if (readOnly && Number(mode) & constants.W_OK) throw new Refusal("EROFS");
        if (!directory && !(permissions & 0o111) && Number(mode) & constants.X_OK) throw new Refusal("EACCES");
      }),
    realpath: (path, options) =>
      look("realpath", path, (_, text) => encodedName(formatPath(tree.reach(text).names), toFsOptions(options))),
    readlink: (path, options) =>
      mapped(names.readlink(toPath(path)), (target) => encoded(target, toFsOptions(options).encoding ?? "utf8")),
    statfs: (path) =>
      look("statfs", path, ({ node }) => {
        const { total, free } = tree.fs.statfs(node);
        const [blocks, bfree] = [total, free].map((bytes) => Math.floor(bytes / 4096));
        return { type: 0, bsize: 4096, blocks, bfree, bavail: bfree, files: 0, ffree: 0 };
      }),
    readdir: (path, options) => list(toPath(path), toFsOptions(options)),
    opendir: (path, options) =>
      mapped(
        list(toPath(path), { ...toFsOptions(options), withFileTypes: true }, "opendir"),
        (entries) => new Dir(toPath(path), entries),
      ),
    mkdir: (path, options) =>
      names.mkdir(
        toPath(path),
        !!Object(options).recursive,
        toNewPermissions(typeof options === "object" ? Object(options).mode : options, 0o777),
      ),
    mkdtemp: (prefix, options) =>
      mapped(names.mkdtemp(toPath(prefix)), (path) => encodedName(path, toFsOptions(options))),
    rmdir: (path, options) => names.rmdir(toPath(path), !!toFsOptions(options).recursive),
    unlink: (path) => names.unlink(toPath(path)),
    rm: (path, options) => names.rm(toPath(path), toFsOptions(options)),
    rename: (from, to) => names.rename(toPath(from), toPath(to)),
    copyFile: (from, to, mode) =>
      names.copyFile(toPath(from), toPath(to), (Number(mode) & constants.COPYFILE_EXCL) !== 0),
    cp: (from, to, options) => new TreeCopy(tree, names, toFsOptions(options)).run(toPath(from), toPath(to)),
    truncate: (path, size) => names.setattr("open", toPath(path), { size: toOffset(size ?? 0, "len") }),
    utimes: utimes("utime", "follow"),
    lutimes: utimes("lutime", "look"),
    chmod: (path, mode) => names.setattr("chmod", toPath(path), { permissions: toPermissions(mode) }),
    chown: keepOwner("chown", "follow"),
    lchown: keepOwner("lchown", "look"),
    link: (from, to) => syscall("link", toPath(from), refuseLink, toPath(to)),
    symlink: (target, path) => names.symlink(toPath(target), toPath(path)),
  };
}

/** Those that node:fs/promises has too, and those that take a descriptor. */
export function operationsOn(
  tree: Subtree,
  readOnly: boolean,
): Record<"byPath" | "byDescriptor", Record<string, Operation>> {
  const files = new OpenFiles(tree, readOnly);
  return {
    byPath: { ...onWholeFiles(files), ...onPaths(tree, files, readOnly) },
    byDescriptor: onDescriptors(tree.fs, files, readOnly),
  };
}
