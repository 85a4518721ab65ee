// https://fs.spec.whatwg.org/#api-filesystemwritablefilestream

import { type Job, native, runtime, step } from "../../base/mod.ts";
import { BATCH_BYTES, type Draft, type Files } from "../../files/mod.ts";
import {
  callAsync,
  defineInterface,
  draftBlob,
  Internals,
  isBlob,
  ownRealm,
  runAsync,
  webError,
} from "../../web/mod.ts";
import { noteClosed, releaseIfAbandoned } from "./abandoned.ts";
import { assertSourceExists } from "./file_sources.ts";
import { type Command, type FileSystemWriteData, toCommand, type WriteParams } from "./write_params.ts";

const streams = new Internals<{ sink: DraftSink; mode: "siloed" | "exclusive" }>("a FileSystemWritableFileStream");

/** The stream object for a draft. */
export function createWritable(
  files: Files,
  draft: Draft,
  mode: "siloed" | "exclusive",
): FileSystemWritableFileStream {
  const sink = new DraftSink(files, draft);
  releaseIfAbandoned(sink, draft, files.volume, draft.discard.bind(draft));
  return streams.create(FileSystemWritableFileStream, { sink, mode });
}

function required<T>(value: T | undefined, type: string, field: string): T {
  if (value === undefined) throw new DOMException(`A ${type} command needs its ${field}`, "SyntaxError");
  return value;
}

/** A writer that is released makes an error which no one will see. Its stack would cost as much as a small write. */
function releaseQuickly(writer: WritableStreamDefaultWriter): void {
  const { Error } = runtime.mainGlobal;
  const limit = Reflect.get(Error, "stackTraceLimit");
  Reflect.set(Error, "stackTraceLimit", 0);
  try {
    writer.releaseLock();
  } finally {
    Reflect.set(Error, "stackTraceLimit", limit);
  }
}

/** Carries a stream's commands out on a draft. */
class DraftSink {
  closed = false;
  readonly #files: Files;
  readonly #draft: Draft;
  #cursor = 0;

  constructor(files: Files, draft: Draft) {
    this.#files = files;
    this.#draft = draft;
  }

  async write(chunk: unknown): Promise<void> {
    try {
      await ownRealm.answer(runAsync(this.#files, this.#perform(toCommand(chunk))));
    } catch (error) {
      // A stream that fails is never aborted, so the lock has to go here.
      await this.abort();
      throw webError(error);
    }
  }

  *#perform({ type, data, position, size }: Command): Job<void> {
    if (type === "seek") {
      this.#cursor = required(position, type, "position");
    } else if (type === "truncate") {
      this.#cursor = Math.min(this.#cursor, required(size, type, "size"));
      yield* this.#draft.truncate(size!);
    } else {
      const source = required(data, type, "data");
      if (source === null) throw new TypeError("A write command's data cannot be null");
      if (isBlob(source)) yield* step(() => assertSourceExists(source, this.#files.volume));
      const at = position ?? this.#cursor;
      this.#cursor = at + (isBlob(source) ? source.size : source.length);
      yield* isBlob(source) ? draftBlob(this.#draft, at, source) : this.#writeBytes(at, source);
    }
  }

  *#writeBytes(at: number, bytes: Uint8Array): Job<void> {
    const { length } = bytes;
    let done = 0;
    do {
      yield* step(() => {
        if (bytes.length !== length) {
          throw new TypeError("The buffer was transferred or resized while it was being written");
        }
        this.#draft.expect(at, length);
        if (length > 0) this.#draft.write(at + done, bytes.subarray(done, done + BATCH_BYTES));
      });
      done += BATCH_BYTES;
    } while (done < length);
  }

  close(): Promise<void> {
    this.closed = true;
    noteClosed(this.#draft);
    return callAsync(this.#files, this.#draft.publish());
  }

  abort(): Promise<void> {
    noteClosed(this.#draft);
    return callAsync(this.#files, () => this.#draft.discard());
  }
}

/**
 * The runtime's own classes. Jest's jsdom has no WritableStream, and happy-dom has one that is something else.
 *
 * @internal
 */
class Native {
  static readonly WritableStream: typeof WritableStream = native.WritableStream;
}

/** A stream into a file. Nothing shows until `close()`; an abort, a failure or a kill leaves the file as it was. */
export class FileSystemWritableFileStream extends Native.WritableStream<FileSystemWriteData | WriteParams> {
  readonly #sink: DraftSink;
  readonly #mode: "siloed" | "exclusive";

  private constructor() {
    const { sink, mode } = streams.claim();
    super(sink);
    this.#sink = sink;
    this.#mode = mode;
  }

  /** The lock that the stream holds. */
  get mode(): "siloed" | "exclusive" {
    return this.#mode;
  }

  async #send(chunk: unknown): Promise<void> {
    // Converted first, so that a wrong argument rejects this call without failing the stream.
    const command = toCommand(chunk);
    // Some versions of Node fail an internal assertion here instead.
    if (this.#sink.closed) throw new TypeError("The stream is closed");
    const writer = this.getWriter();
    const written = writer.write(command);
    releaseQuickly(writer);
    await written;
  }

  /**
   * Writes data at the cursor, or carries out a command.
   *
   * @throws {TypeError} If the stream is closed, or locked to a writer.
   * @throws {DOMException} SyntaxError if a command lacks a field that it needs.
   * @throws {DOMException} NotFoundError if the data is a File from `getFile()`, and its file has gone.
   * @throws {DOMException} QuotaExceededError if the growth does not fit. That ends the stream, and leaves the file as
   * it was.
   * @see https://fs.spec.whatwg.org/#dom-filesystemwritablefilestream-write
   */
  write(data: FileSystemWriteData | WriteParams): Promise<void> {
    return this.#send(data);
  }

  /**
   * Moves the cursor. Past the end, the next write leaves a gap of zeros.
   *
   * @throws {TypeError} If the stream is closed, or locked to a writer.
   * @see https://fs.spec.whatwg.org/#dom-filesystemwritablefilestream-seek
   */
  seek(position: number): Promise<void> {
    return this.#send({ type: "seek", position: position ?? 0 });
  }

  /**
   * Shortens the file, or lengthens it with zeros.
   *
   * @throws {TypeError} If the stream is closed, or locked to a writer.
   * @throws {DOMException} QuotaExceededError if the growth does not fit. That ends the stream, and leaves the file as
   * it was.
   * @see https://fs.spec.whatwg.org/#dom-filesystemwritablefilestream-truncate
   */
  truncate(size: number): Promise<void> {
    return this.#send({ type: "truncate", size: size ?? 0 });
  }
}
defineInterface(FileSystemWritableFileStream, "FileSystemWritableFileStream", {
  promises: { write: 1, seek: 1, truncate: 1 },
});
