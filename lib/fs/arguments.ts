// The arguments of node:fs's functions.
import { Buffer } from "node:buffer";
import { constants } from "node:fs";
import { quote } from "../base/mod.ts";
import type { Time } from "../files/mod.ts";
import type { OpenFlags } from "../posix/mod.ts";
import { tagOf, toBytes } from "../web/mod.ts";
import { nodeError } from "./errors.ts";

/** All the options that any of them takes. */
export interface FsArguments {
  encoding?: BufferEncoding | "buffer" | null;
  flag?: string | number;
  flags?: string | number;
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

export function wrongArgument(name: string, wanted: string): Error {
  return nodeError("ERR_INVALID_ARG_TYPE", `The "${name}" argument must be ${wanted}`, TypeError as ErrorConstructor);
}

function wrongValue(message: string): Error {
  return nodeError("ERR_INVALID_ARG_VALUE", message, TypeError as ErrorConstructor);
}

export function toPath(value: unknown): string {
  const isUrl = tagOf(value) === "URL" && (value as URL).protocol === "file:";
  const bytes = toBytes(value);
  const path = isUrl ? decodeURIComponent((value as URL).pathname) : bytes ? Buffer.from(bytes).toString() : value;
  if (typeof path !== "string") throw wrongArgument("path", "a string, a Buffer or a file: URL");
  if (path.includes("\0")) throw wrongValue("A path cannot contain NUL");
  return path;
}

/** FsArguments, or an encoding in their place. */
export function toFsOptions(value: unknown): FsArguments {
  const options: FsArguments = typeof value === "string" ? { encoding: value as BufferEncoding } : Object(value);
  const { encoding, signal } = options;
  if (encoding && encoding !== "buffer" && !Buffer.isEncoding(encoding)) {
    throw wrongValue(`${quote(`${encoding}`)} is no encoding`);
  }
  if (signal?.aborted) throw Object.assign(nodeError("ABORT_ERR", "The operation was aborted"), { name: "AbortError" });
  return options;
}

export function toOffset(value: unknown, name: string, limit = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== "number" && typeof value !== "bigint") throw wrongArgument(name, "a number");
  if (Number.isInteger(Number(value)) && value >= 0 && value <= limit) return Number(value);
  throw nodeError(
    "ERR_OUT_OF_RANGE",
    `"${name}" must be an integer from 0 to ${limit}`,
    RangeError as ErrorConstructor,
  );
}

/** Undefined stands for the descriptor's own position. */
export function toPosition(value: unknown): number | undefined {
  return value === undefined || value === null || Number(value) === -1 ? undefined : toOffset(value, "position");
}

export function toData(value: unknown, encoding?: FsArguments["encoding"]): Uint8Array {
  if (typeof value === "string") return Buffer.from(value, encoding as BufferEncoding ?? undefined);
  if (!ArrayBuffer.isView(value)) throw wrongArgument("data", "a string, a Buffer, a TypedArray or a DataView");
  return toBytes(value)!;
}

export function encoded(bytes: Uint8Array, encoding: FsArguments["encoding"]): string | Buffer {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return encoding && encoding !== "buffer" ? buffer.toString(encoding) : buffer;
}

/** A name or a path, which is a string unless another encoding is asked for. */
export function encodedName(name: string, { encoding }: FsArguments): string | Buffer {
  return encoding ? encoded(Buffer.from(name), encoding) : name;
}

/** A Date, or seconds as a number or a string. */
export function toModificationTime(value: unknown): Time {
  const milliseconds = tagOf(value) === "Date" ? Number(value) : Number(value) * 1000;
  if (!Number.isFinite(milliseconds) || value === null) throw wrongArgument("time", "a Date or a number of seconds");
  return {
    mtime: Math.floor(milliseconds),
    nanos: Math.min(999_999, Math.round((milliseconds - Math.floor(milliseconds)) * 1e6)),
  };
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
export function toPermissions(value: unknown): number {
  return typeof value === "string" ? parseInt(value, 8) : toOffset(value, "mode");
}

/** The permissions of a new entry. */
export function toNewPermissions(value: unknown, fallback: number): number {
  return toPermissions(value ?? fallback) & ~UMASK;
}

export function toMode(flags: unknown, mode?: unknown): OpenMode {
  const permissions = toNewPermissions(mode, 0o666);
  if (typeof flags === "number") {
    const has = (flag: number | undefined) => (flags & (flag ?? 0)) !== 0;
    const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_EXCL, O_APPEND, O_DIRECTORY } = constants;
    const access = { read: !has(O_WRONLY), write: has(O_WRONLY | O_RDWR), directory: has(O_DIRECTORY) };
    return {
      ...access,
      create: has(O_CREAT),
      truncate: access.write && has(O_TRUNC),
      exclusive: has(O_EXCL),
      append: has(O_APPEND),
      refusesLink: has(constants.O_NOFOLLOW),
      permissions,
    };
  }
  if (typeof flags !== "string" || !/^(rs?|sr|wx?|xw|a[xs]?|[xs]a)\+?$/.test(flags)) {
    throw wrongValue(`${quote(`${flags}`)} is no flag`);
  }
  const has = (letter: string) => flags.includes(letter);
  const access = {
    read: has("r") || has("+"),
    write: !has("r") || has("+"),
    directory: false,
    refusesLink: false,
    permissions,
  };
  return { ...access, create: !has("r"), truncate: has("w"), exclusive: has("x"), append: has("a") };
}
