// node:fs's functions that take a path, as jobs: their arguments, and their results.
import { constants } from "node:fs";
import { posix } from "node:path";
import type { Job } from "../base/mod.ts";
import { formatPath } from "../files/mod.ts";
import { existing, type LastLink, Refusal, type Stat, type Subtree } from "../posix/mod.ts";
import { toBytes } from "../web/mod.ts";
import {
  checkOwner,
  encoded,
  encodedName,
  type FsArguments,
  type Operation,
  toCopyOptions,
  toData,
  toFd,
  toFsOptions,
  toLength,
  toMkdirOptions,
  toMode,
  toModeBits,
  toPath,
  toPermissions,
  toRemovalOptions,
  toStatOptions,
  toTimes,
} from "./arguments.ts";
import { MAX_UINT32, toBoolean, toInteger, toObject, wrongType, wrongValue } from "./checks.ts";
import { TreeCopy } from "./copy.ts";
import { onDescriptors } from "./descriptor_operations.ts";
import { Dir } from "./objects/dir.ts";
import { ignoring, syscall, unlessAborted } from "./errors.ts";
import { OpenFiles } from "./open_files.ts";
import { Dirent, StatFs, Stats } from "./stats.ts";
import { TreeOperations } from "./tree_operations.ts";

const LINK_TYPES: unknown[] = ["dir", "file", "junction", null, undefined];

function* mapped<T, U>(job: Job<T>, change: (result: T) => U): Job<U> {
  return change(yield* job);
}

/** A path, a descriptor, or a FileHandle. */
function toFile(value: unknown): string | number {
  const fd = typeof value === "object" ? Object(value).fd : value;
  return typeof fd === "number" && fd === (fd | 0) ? toFd(fd) : toPath(value);
}

/** Moves a file's bytes to the caller's own buffer, which is given or comes from a function. */
function intoBuffer(bytes: Uint8Array, given: unknown): Uint8Array {
  const name = typeof given === "function" ? "options.buffer()" : "options.buffer";
  const buffer = typeof given === "function" ? given(bytes.length) : given;
  if (!ArrayBuffer.isView(buffer)) throw wrongType(name, "an instance of Buffer, TypedArray, or DataView", buffer);
  if (buffer.byteLength < bytes.length) {
    throw wrongValue(`${name}.byteLength`, buffer.byteLength, `is smaller than the file size of ${bytes.length} bytes`);
  }
  const part = toBytes(buffer)!.subarray(0, bytes.length);
  part.set(bytes);
  return part;
}

function onWholeFiles(files: OpenFiles): Record<string, Operation> {
  const write = (usualFlag: string): Operation => (file, data, options) => {
    const { encoding, flag, flush, mode, signal } = toFsOptions(options);
    toBoolean(flush ?? false, "options.flush");
    const bytes = toData(data, encoding);
    return unlessAborted(signal, files.writeFile(toFile(file), bytes, toMode(flag || usualFlag, mode), signal));
  };
  return {
    readFile(file, options) {
      const { buffer, encoding, flag, signal } = toFsOptions(options);
      if (buffer !== undefined && typeof buffer !== "function" && !ArrayBuffer.isView(buffer)) {
        throw wrongType("options.buffer", "of type function or an instance of Buffer, TypedArray, or DataView", buffer);
      }
      const reading = unlessAborted(signal, files.readFile(toFile(file), toMode(flag ?? "r")));
      return mapped(reading, (bytes) => encoded(buffer ? intoBuffer(bytes, buffer) : bytes, encoding));
    },
    writeFile: write("w"),
    appendFile: write("a"),
  };
}

function realPath(tree: Subtree, name: string, path: string, options: FsArguments): Job<unknown> {
  return syscall(name, path, () => {
    const reached = tree.reach(path);
    existing(reached);
    return encodedName(formatPath(reached.names), options);
  });
}

/** The functions that change nothing. */
function queries(tree: Subtree, names: TreeOperations, readOnly: boolean): Record<string, Operation> {
  const look = <T>(name: string, path: string, body: (stat: Stat) => T, last?: LastLink) =>
    syscall(name, path, () => body(tree.stat(path, last)));
  const stat = (name: string, last: LastLink): Operation => (path, options) => {
    const { bigint, signal, throwIfNoEntry } = toStatOptions(options);
    const job = unlessAborted(signal, look(name, toPath(path), (stat) => new Stats(stat, bigint), last));
    return throwIfNoEntry === false ? ignoring(["ENOENT", "ENOTDIR"], job) : job;
  };
  function list(path: string, options: FsArguments, name?: string): Job<unknown[]> {
    const recursive = toBoolean(options.recursive ?? false, "options.recursive");
    return mapped(
      names.readdir(path, recursive, name),
      (found) =>
        found.map(({ within, entry }) =>
          options.withFileTypes
            ? new Dirent(encodedName(entry.name, options), within ? posix.join(path, within) : path, entry)
            : encodedName(within ? `${within}/${entry.name}` : entry.name, options)
        ),
    );
  }
  return {
    stat: stat("stat", "follow"),
    lstat: stat("lstat", "look"),
    access(given, mode) {
      const path = toPath(given);
      const wanted = toModeBits(mode);
      return look("access", path, ({ directory, permissions }) => {
        if (readOnly && wanted & constants.W_OK) throw new Refusal("EROFS");
        if (wanted & constants.X_OK && !directory && !(permissions & 0o111)) throw new Refusal("EACCES");
      });
    },
    realpath: (path, options) => realPath(tree, "realpath", toPath(path), toFsOptions(options)),
    readlink(path, options) {
      const { encoding } = toFsOptions(options);
      return mapped(names.readlink(toPath(path)), (target) => encoded(target, encoding || "utf8"));
    },
    statfs: (path, options) =>
      look("statfs", toPath(path), ({ node }) => new StatFs(tree.fs.statfs(node), Object(options).bigint)),
    readdir: (path, options) => list(toPath(path), toFsOptions(options)),
    opendir(given, settings) {
      const path = toPath(given);
      const options: FsArguments & { bufferSize?: unknown } = { ...toFsOptions(settings), withFileTypes: true };
      if ("bufferSize" in options) toInteger(options.bufferSize, "options.bufferSize", 1, MAX_UINT32);
      return mapped(list(path, options, "opendir"), (entries) => new Dir(path, entries));
    },
  };
}

/** The functions that make, move and remove entries. */
function onNames(tree: Subtree, names: TreeOperations): Record<string, Operation> {
  return {
    mkdir(path, options) {
      const { recursive, permissions } = toMkdirOptions(options);
      return names.mkdir(toPath(path), recursive, permissions);
    },
    mkdtemp(prefix, given) {
      const options = toFsOptions(given);
      return mapped(names.mkdtemp(toPath(prefix, "prefix")), (path) => encodedName(path, options));
    },
    rmdir: (path, options = {}) => names.rmdir(toPath(path), !!toObject(options, "options").recursive),
    unlink: (path) => names.unlink(toPath(path)),
    rm: (path, options) => names.rm(toPath(path), toRemovalOptions(options)),
    rename: (from, to) => names.rename(toPath(from, "oldPath"), toPath(to, "newPath")),
    copyFile: (from, to, mode) =>
      names.copyFile(toPath(from, "src"), toPath(to, "dest"), (toModeBits(mode) & constants.COPYFILE_EXCL) !== 0),
    cp: (from, to, options) =>
      new TreeCopy(tree, names, toCopyOptions(options)).run(toPath(from, "src"), toPath(to, "dest")),
    link: (from, to) =>
      syscall("link", toPath(from, "existingPath"), () => {
        throw new Refusal("EPERM", "a file has only one name");
      }, toPath(to, "newPath")),
    symlink(target, path, type) {
      if (!LINK_TYPES.includes(type)) {
        throw wrongValue("type", type, "must be one of: 'dir', 'file', 'junction', null, undefined");
      }
      return names.symlink(toPath(target, "target"), toPath(path));
    },
  };
}

function onAttributes(names: TreeOperations): Record<string, Operation> {
  const keepOwner = (name: string, last: LastLink): Operation => (given, uid, gid) => {
    const path = toPath(given);
    checkOwner(uid, gid);
    return names.setattr(name, path, {}, last);
  };
  const utimes = (name: string, last: LastLink): Operation => (path, atime, mtime) =>
    names.setattr(name, toPath(path), toTimes(atime, mtime), last);
  return {
    truncate: (path, size) => names.setattr("open", toPath(path), { size: toLength(size) }),
    utimes: utimes("utime", "follow"),
    lutimes: utimes("lutime", "look"),
    chmod: (path, mode) => names.setattr("chmod", toPath(path), { permissions: toPermissions(mode) }),
    chown: keepOwner("chown", "follow"),
    lchown: keepOwner("lchown", "look"),
  };
}

/** The functions of one view. */
interface Operations {
  /** Those that node:fs/promises has too. */
  byPath: Record<string, Operation>;
  byDescriptor: Record<string, Operation>;
  /** `realpath` but for its native and promise forms. It drops the name before a ".." without looking at it. */
  textualRealpath: Operation;
}

export function operationsOn(tree: Subtree, readOnly: boolean): Operations {
  const files = new OpenFiles(tree, readOnly);
  const names = new TreeOperations(tree, files);
  return {
    byPath: {
      ...onWholeFiles(files),
      ...queries(tree, names, readOnly),
      ...onNames(tree, names),
      ...onAttributes(names),
    },
    byDescriptor: onDescriptors(tree.fs, files, readOnly),
    textualRealpath: (path, options) => realPath(tree, "lstat", posix.resolve("/", toPath(path)), toFsOptions(options)),
  };
}
