// The arguments of node:fs's functions.
import { Buffer } from "node:buffer";
import { constants } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Job } from "../base/mod.ts";
import type { AttributeChange, OpenFlags } from "../posix/mod.ts";
import { tagOf, toBytes } from "../web/mod.ts";
import {
  checkSignal,
  MAX_INT32,
  MAX_UINT32,
  rangeError,
  toBoolean,
  toFunction,
  toInteger,
  toObject,
  typeError,
  wrongType,
  wrongValue,
} from "./checks.ts";

/** A function of node:fs. It checks its arguments at once, and does its work as the job runs. */
export type Operation = (...args: unknown[]) => Job<unknown>;

/** All the options that any of them takes. */
export interface FsArguments {
  encoding?: BufferEncoding | "buffer" | null;
  flag?: string | number;
  flush?: boolean;
  buffer?: unknown;
  mode?: string | number;
  dereference?: boolean;
  verbatimSymlinks?: boolean;
  recursive?: boolean;
  force?: boolean;
  withFileTypes?: boolean;
  bigint?: boolean;
  throwIfNoEntry?: boolean;
  errorOnExist?: boolean;
  preserveTimestamps?: boolean;
  persistent?: boolean;
  signal?: AbortSignal;
  filter?: (source: string, target: string) => boolean | Promise<boolean>;
}

export function toPath(value: unknown, name = "path"): string {
  const path = typeof value === "string" ? value : textOfPath(value, name);
  if (!path.includes("\0")) return path;
  const shown = tagOf(value) === "URL" ? path : value;
  throw wrongValue(name, shown, "must be a string, Uint8Array, or URL without null bytes");
}

function textOfPath(value: unknown, name: string): string {
  if (tagOf(value) === "URL") return fileURLToPath((value as URL).href, { windows: false });
  const bytes = toBytes(value);
  if (!bytes) throw wrongType(name, "of type string or an instance of Buffer or URL", value);
  return Buffer.from(bytes).toString();
}

export function toFd(value: unknown): number {
  return toInteger(value, "fd", 0, MAX_INT32);
}

/** A file's new size. */
export function toLength(value: unknown = 0): number {
  return Math.max(0, toInteger(value, "len"));
}

export function checkOwner(uid: unknown, gid: unknown): void {
  toInteger(uid, "uid", -1, MAX_UINT32);
  toInteger(gid, "gid", -1, MAX_UINT32);
}

/** The three flags that `access` takes, or those of `copyFile`. */
export function toModeBits(value: unknown): number {
  const bits = value ?? 0;
  if (typeof bits !== "number") throw typeError("ERR_INVALID_ARG_TYPE", "mode must be int32 or null/undefined");
  if (!Number.isFinite(bits)) throw rangeError("ERR_OUT_OF_RANGE", "mode is out of range");
  const whole = Math.trunc(bits);
  if (whole >= 0 && whole <= 7) return whole;
  throw rangeError("ERR_OUT_OF_RANGE", "mode is out of range: >= 0 && <= 7");
}

/** The options, or an encoding in their place. */
export function toFsOptions(value: unknown): FsArguments {
  if (value === undefined || value === null || typeof value === "function") return {};
  const options = (typeof value === "string" ? { encoding: value } : value) as FsArguments;
  if (typeof options !== "object") throw wrongType("options", "one of type string or object", value);
  const { encoding, signal } = options;
  if (encoding && encoding !== "buffer" && !Buffer.isEncoding(encoding)) {
    throw wrongValue("encoding", encoding, "is invalid encoding");
  }
  checkSignal(signal);
  return options;
}

/** `stat` and its like pass over options that are no object. */
export function toStatOptions(value: unknown): FsArguments {
  return typeof value === "object" ? toFsOptions(value) : {};
}

/** An object of options, with these among them true or false. */
function withSwitches(value: unknown = {}, names: string[]): Record<string, unknown> {
  const options = { ...toObject(value, "options") };
  for (const name of names) if (options[name] !== undefined) toBoolean(options[name], `options.${name}`);
  return options;
}

export function toRemovalOptions(value: unknown): FsArguments {
  const options = withSwitches(value, ["force", "recursive"]);
  const { retryDelay = 0, maxRetries = 0 } = options;
  toInteger(retryDelay, "options.retryDelay", 0, MAX_INT32);
  toInteger(maxRetries, "options.maxRetries", 0, MAX_UINT32);
  return options;
}

export function toCopyOptions(value: unknown): FsArguments {
  const switches = ["dereference", "errorOnExist", "force", "preserveTimestamps", "recursive", "verbatimSymlinks"];
  const options = withSwitches(value, switches);
  toInteger(options.mode ?? 0, "mode", 0, 7);
  if (options.dereference && options.verbatimSymlinks) {
    const message = 'Option "dereference" cannot be used in combination with option "verbatimSymlinks"';
    throw typeError("ERR_INCOMPATIBLE_OPTION_PAIR", message);
  }
  if (options.filter !== undefined) toFunction(options.filter, "options.filter");
  return options;
}

/** The options of `mkdir`, or a mode in their place. */
export function toMkdirOptions(value: unknown): { recursive: boolean; permissions: number } {
  const isMode = typeof value === "number" || typeof value === "string";
  const { recursive = false, mode } = isMode ? { mode: value } : Object(value);
  return {
    recursive: toBoolean(recursive, "options.recursive"),
    permissions: toNewPermissions(mode ?? 0o777, isMode ? "mode" : "options.mode"),
  };
}

export function toData(value: unknown, encoding?: FsArguments["encoding"], name = "data"): Uint8Array {
  if (typeof value === "string") return Buffer.from(value, encoding as BufferEncoding || undefined);
  if (ArrayBuffer.isView(value)) return toBytes(value)!;
  throw wrongType(name, "of type string or an instance of Buffer, TypedArray, or DataView", value);
}

export const DEFAULT_READ_BYTES = 16 * 1024;

/** `read` takes a buffer and then the rest, or everything as one object, or nothing. */
export function withReadBuffer(args: unknown[]): unknown[] {
  if (ArrayBuffer.isView(args[0])) return args;
  const { buffer = Buffer.alloc(DEFAULT_READ_BYTES) } = toObject(args[0] ?? {}, "options");
  return [buffer, args[0]];
}

export function encoded(bytes: Uint8Array, encoding: FsArguments["encoding"]): string | Buffer {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return encoding && encoding !== "buffer" ? buffer.toString(encoding) : buffer;
}

/** A name or a path, which is a string unless another encoding is asked for. */
export function encodedName(name: string, { encoding }: FsArguments): string | Buffer {
  return encoding ? encoded(Buffer.from(name), encoding) : name;
}

/** A Date, or seconds as a number or a string, in seconds. A negative number stands for now. */
export function toSeconds(value: unknown, name = "time"): number {
  if (typeof value === "number" && Number.isFinite(value)) return value < 0 ? Date.now() / 1000 : value;
  const seconds = tagOf(value) === "Date" ? Number(value) / 1000 : typeof value === "string" ? Number(value) : NaN;
  if (!Number.isFinite(seconds)) throw wrongType(name, "an instance of Date or an Time in seconds", value);
  return seconds;
}

/** What `utimes` sets. Seconds in a double are exact only to about a microsecond. */
export function toTimes(accessed: unknown, modified: unknown, names: string[] = []): AttributeChange {
  const [atime, micros] = [accessed, modified].map((time, i) => Math.round(toSeconds(time, names[i]) * 1e6));
  const mtime = Math.floor(micros / 1000);
  const nanos = Number.isSafeInteger(micros) ? (micros - mtime * 1000) * 1000 : 0;
  return { atime: Math.floor(atime / 1000), time: { mtime, nanos } };
}

/** How a file is opened. */
export interface OpenMode extends OpenFlags {
  read: boolean;
  create: boolean;
  append: boolean;
  directory: boolean;
  /** Whether a link at the end of the path is ELOOP. */
  refusesLink: boolean;
  /** Those of a file that has to be made. */
  permissions: number;
}

/** A view's own, whatever the process has. */
const UMASK = 0o022;

/** A number, or octal digits. */
export function toPermissions(value: unknown, name = "mode"): number {
  if (typeof value !== "string") return toInteger(value ?? undefined, name, 0, MAX_UINT32);
  if (!/^[0-7]+$/.test(value)) throw wrongValue(name, value, "must be a 32-bit unsigned integer or an octal string");
  return toPermissions(parseInt(value, 8), name);
}

/** The permissions of a new entry. */
function toNewPermissions(value: unknown, name?: string): number {
  return toPermissions(value, name) & ~UMASK;
}

const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_EXCL, O_APPEND, O_DIRECTORY, O_NOFOLLOW } = constants;

function toFlagBits(flags: unknown): number {
  if (typeof flags === "number") return toInteger(flags, "flags", -MAX_INT32 - 1, MAX_INT32);
  if (typeof flags !== "string" || !/^(rs?|sr|wx?|xw|a[xs]?|[xs]a)\+?$/.test(flags)) throw wrongValue("flags", flags);
  const both = flags.endsWith("+") ? O_RDWR : 0;
  if (flags.includes("r")) return both;
  return (both || O_WRONLY) | O_CREAT | (flags.includes("w") ? O_TRUNC : O_APPEND) | (flags.includes("x") ? O_EXCL : 0);
}

export function toMode(flags: unknown, mode?: unknown): OpenMode {
  const bits = toFlagBits(flags);
  const write = (bits & (O_WRONLY | O_RDWR)) !== 0;
  return {
    read: !(bits & O_WRONLY),
    write,
    create: !!(bits & O_CREAT),
    truncate: write && !!(bits & O_TRUNC),
    exclusive: !!(bits & O_EXCL),
    append: !!(bits & O_APPEND),
    directory: !!(bits & O_DIRECTORY),
    refusesLink: !!(bits & O_NOFOLLOW),
    permissions: toNewPermissions(mode ?? 0o666),
  };
}
