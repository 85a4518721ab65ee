// What can be written to a writable file stream.
import { native } from "../../base/mod.ts";
import { isBlob, toBytes, toEnum, toInteger } from "../../web/mod.ts";

/** What can be written to a file. */
export type FileSystemWriteData = ArrayBufferLike | ArrayBufferView | Blob | string;

/** A command for a writable file stream. */
export interface WriteParams {
  /** What to do. */
  type: "write" | "seek" | "truncate";
  /** For "write": what to write. */
  data?: FileSystemWriteData | null;
  /** For "seek", and optionally for "write": the offset. */
  position?: number | null;
  /** For "truncate": the new size. */
  size?: number | null;
}

/** A chunk after Web IDL's conversions. Whether it has the fields that its type needs is for the sink to find. */
export interface Command extends WriteParams {
  data: Uint8Array | Blob | null | undefined;
  position: number | undefined;
  size: number | undefined;
}

const encoder = new native.TextEncoder();

/** The bytes or the Blob that a value stands for. */
function toData(value: unknown): Uint8Array | Blob {
  return toBytes(value) ?? (isBlob(value) ? value : encoder.encode(`${value}`));
}

/** Chromium takes a negative offset for 0. */
function toOffset(value: unknown): number | undefined {
  return value === undefined || value === null ? undefined : Math.max(0, toInteger(value));
}

/** @throws {TypeError} If `chunk` is an object that is neither data nor a command. */
export function toCommand(chunk: unknown): Command {
  const isParams = chunk === undefined ||
    (["object", "function"].includes(typeof chunk) && !toBytes(chunk) && !isBlob(chunk));
  if (!isParams) return { type: "write", data: toData(chunk), position: undefined, size: undefined };
  const { type, data, position, size } = (chunk ?? {}) as Partial<WriteParams>;
  if (type === undefined) throw new TypeError("A chunk must be a buffer, a Blob, a string, or an object with a type");
  return {
    type: toEnum(type, ["write", "seek", "truncate"], "type"),
    data: data === undefined || data === null ? data : toData(data),
    position: toOffset(position),
    size: toOffset(size),
  };
}
