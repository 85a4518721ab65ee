// The FileHandle of node:fs/promises.
import { Buffer } from "node:buffer";
import { EventEmitter } from "node:events";
import { createInterface, type Interface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { runtime } from "../../base/mod.ts";
import { DEFAULT_READ_BYTES, toFsOptions, withReadBuffer } from "../arguments.ts";
import { toBoolean, toObject } from "../checks.ts";
import { nodeError, throwIfAborted } from "../errors.ts";
import type { Call } from "./door.ts";

/** What a handle needs of its view. */
export interface HandleDoor {
  readonly call: Call;
  readStream(options: object): Readable;
  writeStream(options: object): Writable;
}

/** `writeFile` of the promises also takes chunks, from an iterable or a stream. */
export function isChunks(data: unknown): data is AsyncIterable<unknown> {
  return typeof data === "object" && data !== null && !ArrayBuffer.isView(data) &&
    (Symbol.asyncIterator in data || Symbol.iterator in data);
}

/** Node's results have no prototype. */
const bare = <T extends object>(fields: T): T => Object.assign(Object.create(null), fields);

const invalidState = (state: string) => nodeError("ERR_INVALID_STATE", `Invalid state: The FileHandle is ${state}`);

/** An open file. It closes once `close` has been called, and the calls and streams that use it have ended. */
export class FileHandle extends EventEmitter {
  readonly #door: HandleDoor;
  #fd: number;
  #users = 0;
  /** Set from the call of `close` until the descriptor has been given up. */
  #closing: { readonly promise: Promise<void>; readonly resolve: (closed: Promise<void>) => void } | undefined;
  #hasWebStream = false;

  constructor(door: HandleDoor, fd: number) {
    super();
    this.#door = door;
    this.#fd = fd;
  }

  /** Keeps a handle open until the result is called. */
  static hold(handle: FileHandle): () => void {
    let isHeld = true;
    handle.#users++;
    return () => {
      if (isHeld) handle.#users--;
      isHeld = false;
      handle.#closeIfUnused();
    };
  }

  #closeIfUnused(): void {
    if (!this.#closing || this.#users > 0) return;
    this.#closing.resolve(this.#door.call("close", this.#fd));
    this.#closing = undefined;
    this.#fd = -1;
  }

  async #use<T>(syscall: string, action: (fd: number) => Promise<T>): Promise<T> {
    if (this.#fd === -1) throw Object.assign(nodeError("EBADF", "file closed"), { syscall });
    const release = FileHandle.hold(this);
    try {
      return await action(this.#fd);
    } finally {
      release();
    }
  }

  #call<T>(name: string, ...args: unknown[]): Promise<T> {
    return this.#use(name, (fd) => this.#door.call<T>(name, fd, ...args));
  }

  get fd(): number {
    return this.#fd;
  }

  read(...given: unknown[]): Promise<{ bytesRead: number; buffer: unknown }> {
    return this.#use("read", async (fd) => {
      const [buffer, ...rest] = withReadBuffer(given);
      return bare({ bytesRead: await this.#door.call<number>("read", fd, buffer, ...rest), buffer });
    });
  }

  async readv(buffers: unknown, position?: unknown): Promise<{ bytesRead: number; buffers: unknown }> {
    return bare({ bytesRead: await this.#call<number>("readv", buffers, position), buffers });
  }

  async write(buffer: unknown, ...rest: unknown[]): Promise<{ bytesWritten: number; buffer: unknown }> {
    return bare({ bytesWritten: await this.#call<number>("write", buffer, ...rest), buffer });
  }

  async writev(buffers: unknown, position?: unknown): Promise<{ bytesWritten: number; buffers: unknown }> {
    return bare({ bytesWritten: await this.#call<number>("writev", buffers, position), buffers });
  }

  readFile(options?: unknown): Promise<unknown> {
    return this.#call("readFile", options);
  }

  writeFile(data: unknown, options?: unknown): Promise<void> {
    return this.#use("writeFile", async (fd) => {
      const { signal, encoding } = toFsOptions(options);
      if (!isChunks(data)) return await this.#door.call("writeFile", fd, data, options);
      throwIfAborted(signal);
      for await (const chunk of data) {
        const bytes = ArrayBuffer.isView(chunk) ? chunk : Buffer.from(chunk as string, encoding as BufferEncoding);
        await this.#door.call("writeFile", fd, bytes, options);
      }
      throwIfAborted(signal);
    });
  }

  appendFile(data: unknown, options?: unknown): Promise<void> {
    return this.writeFile(data, options);
  }

  stat(options?: unknown): Promise<unknown> {
    return this.#call("fstat", options);
  }

  truncate(length: unknown = 0): Promise<void> {
    return this.#call("ftruncate", length);
  }

  utimes(atime: unknown, mtime: unknown): Promise<void> {
    return this.#call("futimes", atime, mtime);
  }

  chmod(mode: unknown): Promise<void> {
    return this.#call("fchmod", mode);
  }

  chown(uid: unknown, gid: unknown): Promise<void> {
    return this.#call("fchown", uid, gid);
  }

  sync(): Promise<void> {
    return this.#call("fsync");
  }

  datasync(): Promise<void> {
    return this.#call("fdatasync");
  }

  createReadStream(options?: object): Readable {
    return this.#door.readStream({ ...options, fd: this });
  }

  createWriteStream(options?: object): Writable {
    return this.#door.writeStream({ ...options, fd: this });
  }

  readLines(options?: object): Interface {
    return createInterface({ input: this.createReadStream(options), crlfDelay: Infinity });
  }

  /** A stream of bytes from the handle's position on. It ends early if the handle is closed. */
  readableWebStream(options: unknown = {}): ReadableStream<Uint8Array> {
    if (this.#fd === -1) throw invalidState("closed");
    if (this.#closing) throw invalidState("closing");
    if (this.#hasWebStream) throw invalidState("locked");
    const { autoClose = false } = toObject(options, "options");
    toBoolean(autoClose, "options.autoClose");
    this.#hasWebStream = true;
    let hasEnded = false;
    const finish = async () => {
      hasEnded = true;
      if (autoClose) await this.close();
    };
    const end = (controller: ReadableByteStreamController) => {
      if (hasEnded) return;
      hasEnded = true;
      controller.close();
      controller.byobRequest?.respond(0);
    };
    const Stream = runtime.native("ReadableStream") as typeof ReadableStream;
    return new Stream({
      type: "bytes",
      autoAllocateChunkSize: DEFAULT_READ_BYTES,
      start: (controller) => void this.once("close", () => end(controller)),
      pull: async (controller) => {
        const request = controller.byobRequest!;
        // The reader may take its buffer back while this waits.
        const bytes = new Uint8Array(request.view!.byteLength);
        const { bytesRead } = await this.read(bytes);
        if (hasEnded) return;
        if (bytesRead > 0) return controller.enqueue(bytes.slice(0, bytesRead));
        end(controller);
        await finish();
      },
      cancel: finish,
    });
  }

  /** As on Node, it needs no `this`. */
  close = (): Promise<void> => {
    if (this.#fd === -1) return Promise.resolve();
    if (this.#closing) return this.#closing.promise;
    let resolve!: (closed: Promise<void>) => void;
    const promise = new Promise<void>((settle) => (resolve = settle));
    this.#closing = { promise, resolve };
    this.#closeIfUnused();
    this.emit("close");
    return promise;
  };

  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
  }
}
