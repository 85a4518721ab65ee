// `fs.WriteStream`.
import { Buffer } from "node:buffer";
import { Writable } from "node:stream";
import { runtime } from "../../base/mod.ts";
import { toBoolean, toFunction } from "../checks.ts";
import { nodeError } from "../errors.ts";
import type { Call, Done } from "./door.ts";
import {
  attach,
  beginWork,
  defineStream,
  type FileStream,
  fsOf,
  type StreamClass,
  type StreamFs,
} from "./file_stream.ts";

type WriteStream = FileStream & Writable & { bytesWritten: number; autoClose: boolean };

/** How often in a row a write may take no bytes. */
const MAX_STALLS = 5;

/** Writes all of the chunks. The functions of an `fs` option may take only some bytes at a time. */
function writeAll(stream: WriteStream, method: "write" | "writev", all: Buffer[], done: Done): void {
  const endWork = beginWork(stream);
  const finish: Done = (error) => endWork(error, () => done(error));
  let position = stream.pos;
  let left = all.reduce((sum, chunk) => sum + chunk.length, 0);
  let stalls = 0;
  if (stream.pos !== undefined) stream.pos += left;

  function attempt(chunks: Buffer[]): void {
    function onWritten(error: NodeJS.ErrnoException | null, written: number): void {
      if (error && error.code !== "EAGAIN") return finish(error);
      if (stream.destroyed) {
        return finish(nodeError("ERR_STREAM_DESTROYED", `Cannot call ${method} after a stream was destroyed`));
      }
      const count = error ? 0 : written;
      stream.bytesWritten += count;
      left -= count;
      if (position !== undefined) position += count;
      stalls = count > 0 ? 0 : stalls + 1;
      if (left === 0) return finish();
      if (stalls > MAX_STALLS) return finish(nodeError("ERR_SYSTEM_ERROR", `${method} takes no more bytes`));
      attempt([(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)).subarray(count)]);
    }
    if (method === "write") fsOf(stream).write(stream.fd!, chunks[0], 0, left, position, onWritten);
    else fsOf(stream).writev(stream.fd!, chunks, position, onWritten);
  }
  attempt(all);
}

const methods = {
  _write(this: WriteStream, chunk: Buffer, _encoding: string, done: Done): void {
    writeAll(this, "write", [chunk], done);
  },
  _writev(this: WriteStream, writes: { chunk: Buffer }[], done: Done): void {
    writeAll(this, "writev", writes.map(({ chunk }) => chunk), done);
  },
  close(this: WriteStream, callback?: () => void): void {
    if (callback && this.closed) return runtime.nextTick(callback);
    if (callback) this.on("close", callback);
    if (!this.autoClose) this.on("finish", () => this.destroy());
    this.end();
  },
  destroySoon: Writable.prototype.end,
};

export function defineWriteStream(view: StreamFs, call: Call): StreamClass {
  /** By `finish`, the bytes are stored. A descriptor that has been closed has stored its own. */
  function final(this: WriteStream, done: Done): void {
    if (this.bytesWritten === 0) return done();
    call("fsync", this.fd).then(() => done(), (error) => done(error.code === "EBADF" ? null : error));
  }
  return defineStream<WriteStream>({
    name: "WriteStream",
    Base: Writable,
    stateField: "_writableState",
    methods,
    setUp(stream, path, options) {
      stream.flush = toBoolean(options.flush ?? false, "options.flush");
      const fs: Partial<StreamFs> = attach(stream, view, path, options, "w");
      if (fs.write || !fs.writev) toFunction(fs.write, "options.fs.write");
      if (fs.writev) toFunction(fs.writev, "options.fs.writev");
      if (stream.flush) toFunction(fs.fsync, "options.fs.fsync");
      // node:stream then does with the other one.
      if (!fs.write) Object.assign(stream, { _write: Writable.prototype._write });
      if (!fs.writev) Object.assign(stream, { _writev: null });
      stream.bytesWritten = 0;
      // The descriptors of an `fs` option need not be the view's.
      const storing = options.fs || Reflect.get(stream, "_final") ? {} : { final };
      return { ...storing, ...options, decodeStrings: true, defaultEncoding: options.encoding || undefined };
    },
  });
}
