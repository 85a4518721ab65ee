// The FileHandle of node:fs/promises.
import { Buffer } from "node:buffer";
import { createInterface } from "node:readline";
import { Refusal } from "../posix/mod.ts";
import { systemError } from "./errors.ts";
import { type Call, createReadStream, createWriteStream } from "./streams.ts";

/** `read` takes a buffer and then the rest, or everything as one object, or nothing. */
export function withBuffer(args: unknown[]): unknown[] {
  return ArrayBuffer.isView(args[0]) ? args : [Object(args[0]).buffer ?? Buffer.alloc(16 * 1024), args[0]];
}

/** `writeFile` of the promises also takes chunks, from an iterable or a stream. */
export function isChunks(data: unknown): data is AsyncIterable<unknown> {
  return typeof data === "object" && data !== null && !ArrayBuffer.isView(data) &&
    (Symbol.asyncIterator in data || Symbol.iterator in data);
}

/** The promises take a FileHandle in place of a path. */
export function isFileHandle(file: unknown): file is { writeFile(data: unknown, options?: unknown): Promise<void> } {
  return typeof file === "object" && file !== null && "fd" in file && "writeFile" in file;
}

export function createFileHandle(call: Call, descriptor: number) {
  let isOpen = true;
  const on = <T>(name: string, ...args: unknown[]) =>
    isOpen ? call<T>(name, descriptor, ...args) : Promise.reject(systemError(new Refusal("EBADF"), name));
  const forward = (name: string) => (...args: unknown[]) => on(name, ...args);
  async function writeFile(data: unknown, options?: unknown): Promise<void> {
    for await (const chunk of isChunks(data) ? data : [data]) await on("writeFile", chunk, options);
  }
  async function close(): Promise<void> {
    const closing = isOpen ? on("close") : undefined;
    isOpen = false;
    await closing;
  }
  // A stream closes the handle that it came from.
  const throughHandle: Call = <T>(
    name: string,
    _fd: unknown,
    ...args: unknown[]
  ) => (name === "close" ? close() as Promise<T> : on<T>(name, ...args));
  const readStream = (options?: object) => createReadStream(throughHandle, undefined, { ...options, fd: descriptor });
  return {
    get fd() {
      return isOpen ? descriptor : -1;
    },
    async read(...given: unknown[]) {
      const args = withBuffer(given);
      return { bytesRead: await on("read", ...args), buffer: args[0] };
    },
    write: async (buffer: unknown, ...rest: unknown[]) => ({
      bytesWritten: await on("write", buffer, ...rest),
      buffer,
    }),
    readv: async (buffers: unknown, position: unknown) => ({
      bytesRead: await on("readv", buffers, position),
      buffers,
    }),
    writev: async (buffers: unknown, position: unknown) => ({
      bytesWritten: await on("writev", buffers, position),
      buffers,
    }),
    readFile: forward("readFile"),
    writeFile,
    appendFile: writeFile,
    stat: forward("fstat"),
    truncate: forward("ftruncate"),
    utimes: forward("futimes"),
    chmod: forward("fchmod"),
    chown: forward("fchown"),
    sync: forward("fsync"),
    datasync: forward("fdatasync"),
    createReadStream: readStream,
    createWriteStream: (options?: object) =>
      createWriteStream(throughHandle, undefined, { ...options, fd: descriptor }),
    readLines: (options?: object) => createInterface({ input: readStream(options), crlfDelay: Infinity }),
    close,
    [Symbol.asyncDispose]: close,
  };
}
