// node:fs's functions that take a descriptor, as jobs: their arguments, and their results.
import { type Job, step } from "../base/mod.ts";
import { type AttributeChange, type PosixFileSystem, Refusal } from "../posix/mod.ts";
import { toBytes } from "../web/mod.ts";
import {
  checkOwner,
  type Operation,
  toData,
  toFd,
  toFsOptions,
  toLength,
  toMode,
  toPath,
  toPermissions,
  toStatOptions,
  toTimes,
} from "./arguments.ts";
import { MAX_INT32, outOfRange, toInteger, toObject, wrongType, wrongValue } from "./checks.ts";
import { unlessAborted } from "./errors.ts";
import type { OpenFiles } from "./open_files.ts";
import { Stats } from "./stats.ts";

/** A part of a buffer, and a position in the file. Undefined stands for the descriptor's own. */
type Slice = [bytes: Uint8Array, position: number | undefined];

function toReadPosition(value: unknown, length: number): number | undefined {
  if (value === undefined || value === null || value === -1 || value === -1n) return undefined;
  if (typeof value === "number") return toInteger(value, "position", -1);
  if (typeof value !== "bigint") throw wrongType("position", "of type bigint or integer", value);
  const last = 2n ** 63n - 1n - BigInt(length);
  if (value < 0n || value > last) throw outOfRange("position", `>= -1 && <= ${last}`, value);
  return Math.min(Number(value), Number.MAX_SAFE_INTEGER);
}

/** Only `read` refuses what is no position. The rest take it to mean the descriptor's own. */
function toPosition(value: unknown): number | undefined {
  const position = typeof value === "bigint" ? Number(value) : value as number;
  return Number.isSafeInteger(position) && position >= 0 ? position : undefined;
}

/** The offset, the length and the position come in a row, or as an object. */
function toRange(rest: unknown[]): Record<string, unknown> {
  const [offset, length, position] = rest;
  return typeof offset === "object" && offset !== null ? toObject(offset, "options") : { offset, length, position };
}

function toReadSlice(buffer: unknown, rest: unknown[]): Slice {
  if (!ArrayBuffer.isView(buffer)) throw wrongType("buffer", "an instance of Buffer, TypedArray, or DataView", buffer);
  const range = toRange(rest);
  const offset = toInteger(range.offset ?? 0, "offset", 0);
  const room = buffer.byteLength - offset;
  const length = Number(range.length ?? room) | 0;
  const position = toReadPosition(range.position, length);
  if (length !== 0 && buffer.byteLength === 0) throw wrongValue("buffer", buffer, "is empty and cannot be written");
  if (length < 0) throw outOfRange("length", ">= 0", length);
  if (length > 0 && length > room) throw outOfRange("length", `<= ${room}`, length);
  return [toBytes(buffer)!.subarray(offset, offset + length), position];
}

function toWriteSlice(data: unknown, rest: unknown[]): Slice {
  if (!ArrayBuffer.isView(data)) {
    const encoding = typeof rest[1] === "string" ? toFsOptions(rest[1]).encoding : undefined;
    const bytes = toData(data, encoding, "buffer");
    const { length } = data as string;
    if (encoding === "hex" && length % 2) {
      throw wrongValue("encoding", encoding, `is invalid for data of length ${length}`);
    }
    return [bytes, toPosition(rest[0])];
  }
  const range = toRange(rest);
  const offset = toInteger(range.offset ?? 0, "offset", 0);
  const room = data.byteLength - offset;
  const length = typeof range.length === "number" ? range.length : room;
  if (room < 0) throw outOfRange("offset", `<= ${data.byteLength}`, offset);
  if (length > room) throw outOfRange("length", `<= ${room}`, length);
  if (length < 0) throw outOfRange("length", ">= 0", length);
  return [
    toBytes(data)!.subarray(offset, offset + toInteger(length, "length", 0, MAX_INT32)),
    toPosition(range.position),
  ];
}

function toBuffers(value: unknown): Uint8Array[] {
  const isList = Array.isArray(value) && Array.from(value).every(ArrayBuffer.isView);
  if (!isList) throw wrongType("buffers", "an ArrayBufferView[]", value);
  return value.map((buffer) => toBytes(buffer)!);
}

/** `open`, and the functions that take what it returns. */
export function onDescriptors(fs: PosixFileSystem, files: OpenFiles, readOnly: boolean): Record<string, Operation> {
  function* inTurn(method: "read" | "write", fd: number, buffers: Uint8Array[], start?: number): Job<number> {
    let done = 0;
    for (const buffer of buffers) done += yield* files[method](fd, buffer, start === undefined ? start : start + done);
    return done;
  }
  const vectored = (method: "read" | "write"): Operation => (fd, buffers, position) =>
    inTurn(method, toFd(fd), toBuffers(buffers), toPosition(position));
  const change = (name: string, fd: unknown, what: AttributeChange) =>
    files.use(name, toFd(fd), ({ node, mode }) => {
      if (what.size !== undefined && !mode.write) throw new Refusal("EINVAL");
      if (readOnly) throw new Refusal("EROFS");
      fs.setattr(node, what);
    });
  const flush = (name: string): Operation => (fd) => files.use(name, toFd(fd), ({ node }) => fs.flush(node));
  return {
    open: (path, flags, mode) => files.open(toPath(path), toMode(flags ?? "r", mode)),
    close: (fd) => files.close(toFd(fd)),
    read(given, buffer, ...rest) {
      const fd = toFd(given);
      const [into, position] = toReadSlice(buffer, rest);
      return into.length > 0 ? files.read(fd, into, position) : step(() => 0);
    },
    write: (fd, data, ...rest) => files.write(toFd(fd), ...toWriteSlice(data, rest)),
    readv: vectored("read"),
    writev: vectored("write"),
    fstat(fd, options) {
      const { bigint, signal } = toStatOptions(options);
      return unlessAborted(signal, files.use("fstat", toFd(fd), ({ node }) => new Stats(fs.getattr(node), bigint)));
    },
    fsync: flush("fsync"),
    fdatasync: flush("fdatasync"),
    ftruncate: (fd, size) => change("ftruncate", fd, { size: toLength(size) }),
    futimes: (fd, atime, mtime) => change("futime", fd, toTimes(atime, mtime, ["atime", "mtime"])),
    fchmod: (fd, mode) => change("fchmod", fd, { permissions: toPermissions(mode) }),
    fchown(fd, uid, gid) {
      checkOwner(uid, gid);
      return change("fchown", fd, {});
    },
  };
}
