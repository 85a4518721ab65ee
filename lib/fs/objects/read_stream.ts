// `fs.ReadStream`.
import { Buffer } from "node:buffer";
import { finished, Readable } from "node:stream";
import { runtime } from "../../base/mod.ts";
import { outOfRange, toFunction, toInteger } from "../checks.ts";
import type { Done } from "./door.ts";
import {
  attach,
  beginWork,
  defineStream,
  type FileStream,
  fsOf,
  type StreamClass,
  type StreamFs,
} from "./file_stream.ts";

type ReadStream = FileStream & Readable & { end: number; bytesRead: number; autoClose: boolean };

/** Without `autoClose`, a failure leaves the descriptor open. */
function fail(stream: ReadStream, error: Error): void {
  if (stream.autoClose) return void stream.destroy(error);
  // node:stream has no public way to fail a stream and not destroy it.
  Object.assign(Reflect.get(stream, "_readableState"), { errored: error, errorEmitted: true });
  runtime.nextTick(() => stream.emit("error", error));
}

/** The start of a buffer, which keeps no more memory alive than its own length. */
function trimmed(buffer: Buffer, length: number): Buffer {
  return length === buffer.length ? buffer : Buffer.alloc(length, buffer);
}

const methods = {
  _read(this: ReadStream, size: number): void {
    const length = Math.min(size, this.end + 1 - (this.pos ?? this.bytesRead));
    if (length <= 0) return void this.push(null);
    const buffer = Buffer.alloc(length);
    const endWork = beginWork(this);
    const deliver = (error: Error | null, count: number) => {
      if (this.destroyed) return;
      if (error) return fail(this, error);
      if (this.pos !== undefined) this.pos += count;
      this.bytesRead += count;
      this.push(count > 0 ? trimmed(buffer, count) : null);
    };
    const onRead = (error: Error | null, count: number) => endWork(error, () => deliver(error, count));
    fsOf(this).read(this.fd!, buffer, 0, length, this.pos, onRead);
  },
  close(this: ReadStream, callback?: Done): void {
    if (typeof callback === "function") finished(this, callback);
    this.destroy();
  },
};

export function defineReadStream(view: StreamFs): StreamClass {
  return defineStream<ReadStream>({
    name: "ReadStream",
    Base: Readable,
    stateField: "_readableState",
    methods,
    setUp(stream, path, options) {
      const { start = 0, end = Infinity, highWaterMark = 64 * 1024 } = options;
      toInteger(start, "start", 0);
      if (end !== Infinity) toInteger(end, "end", 0);
      if (start > end) throw outOfRange("start", `<= "end" (here: ${end})`, start);
      toFunction(attach(stream, view, path, options, "r").read, "options.fs.read");
      stream.end = end;
      stream.bytesRead = 0;
      return { ...options, highWaterMark };
    },
  });
}
