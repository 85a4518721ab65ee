// Streams of a view's files. Node's own classes would lead whoever has one to the real disk.
import { Buffer } from "node:buffer";
import { Readable, Writable } from "node:stream";
import { type FsArguments, toFsOptions, toPath } from "./arguments.ts";

/** Calls one of the operations, as a promise. */
export type Call = <T>(name: string, ...args: unknown[]) => Promise<T>;

interface StreamOptions extends FsArguments {
  fd?: number | { fd: number };
  start?: number;
  end?: number;
  highWaterMark?: number;
  autoClose?: boolean;
  emitClose?: boolean;
}

type Done = (error?: Error | null) => void;

/** What both kinds of stream do with their descriptor. */
function lifecycle(call: Call, path: unknown, options: StreamOptions, flags: string) {
  const { fd, autoClose = true, emitClose, highWaterMark, signal } = options;
  const state = {
    path: fd === undefined ? toPath(path) : undefined,
    fd: typeof fd === "object" ? fd.fd : fd ?? null,
    pending: fd === undefined,
  };
  const settings = {
    autoDestroy: autoClose,
    emitClose,
    highWaterMark,
    signal,
    construct(this: (Readable | Writable) & typeof state, done: Done) {
      if (!this.pending) return done();
      call<number>("open", this.path, options.flags ?? flags).then((fd) => {
        Object.assign(this, { fd, pending: false });
        done();
        this.emit("open", fd);
        this.emit("ready");
      }, done);
    },
    destroy(this: typeof state, error: Error | null, done: Done) {
      const closing = this.fd === null ? Promise.resolve() : call("close", this.fd);
      this.fd = null;
      closing.then(() => done(error), (failure) => done(error ?? failure));
    },
  };
  return { state, settings };
}

export function createReadStream(call: Call, path: unknown, given: unknown): Readable {
  const options: StreamOptions = toFsOptions(given);
  const { state, settings } = lifecycle(call, path, options, "r");
  const { start, end = Infinity } = options;
  const readable: Readable = new Readable({
    ...settings as object,
    highWaterMark: options.highWaterMark ?? 64 * 1024,
    encoding: options.encoding as BufferEncoding ?? undefined,
    read(size) {
      const at = (start ?? 0) + stream.bytesRead;
      const buffer = Buffer.alloc(Math.max(0, Math.min(size, end + 1 - at)));
      call<number>("read", stream.fd, buffer, { position: start === undefined ? null : at }).then((count) => {
        stream.bytesRead += count;
        stream.push(count > 0 ? buffer.subarray(0, count) : null);
      }, (error) => stream.destroy(error));
    },
  });
  const close = (callback?: () => void) => readable.once("close", callback ?? (() => {})).destroy();
  const stream = Object.assign(readable, state, { bytesRead: 0, close });
  return stream;
}

export function createWriteStream(call: Call, path: unknown, given: unknown): Writable {
  const options: StreamOptions = toFsOptions(given);
  const { state, settings } = lifecycle(call, path, options, "w");
  const writable: Writable = new Writable({
    ...settings as object,
    defaultEncoding: options.encoding as BufferEncoding ?? undefined,
    write(chunk, _encoding, done) {
      const position = options.start === undefined ? null : options.start + stream.bytesWritten;
      call<number>("write", stream.fd, chunk, { position }).then((count) => {
        stream.bytesWritten += count;
        done();
      }, done);
    },
    // By `finish`, the bytes are stored.
    final: (done) => void call("fsync", stream.fd).then(() => done(), done),
  });
  const close = (callback?: () => void) => writable.once("close", callback ?? (() => {})).end();
  const stream = Object.assign(writable, state, { bytesWritten: 0, close });
  return stream;
}
