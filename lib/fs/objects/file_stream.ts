// What ReadStream and WriteStream share. Node's own classes would lead whoever has one to the real disk.
import type { Buffer } from "node:buffer";
import type { Readable, Writable } from "node:stream";
import { isUrl } from "../../web/mod.ts";
import { toFd, toFsOptions, toPath } from "../arguments.ts";
import { inLaterTurn } from "../callbacks.ts";
import { toFunction, toInteger, typeError, wrongType } from "../checks.ts";
import { nodeError } from "../errors.ts";
import type { Done } from "./door.ts";
import { FileHandle } from "./file_handle.ts";

type Counted = (error: NodeJS.ErrnoException | null, count: number) => void;
type Position = number | undefined;

/** The functions that a stream calls: the view's, those of its `fs` option, or a FileHandle's. */
export interface StreamFs {
  open(path: unknown, flags: unknown, mode: unknown, done: (error: Error | null, fd: number) => void): void;
  close(fd: number, done: Done): void;
  fsync(fd: number, done: Done): void;
  read(fd: number, into: Buffer, offset: number, length: number, position: Position, done: Counted): void;
  write(fd: number, bytes: Buffer, offset: number, length: number, position: Position, done: Counted): void;
  writev(fd: number, chunks: Buffer[], position: Position, done: Counted): void;
}

export interface StreamOptions {
  fd?: unknown;
  fs?: StreamFs;
  flags?: unknown;
  mode?: unknown;
  start?: number;
  end?: number;
  encoding?: BufferEncoding;
  autoClose?: boolean;
  autoDestroy?: boolean;
  highWaterMark?: number;
  flush?: boolean;
  signal?: AbortSignal;
}

/** The fields that both kinds of stream have. */
export type FileStream = (Readable | Writable) & {
  fd: number | null;
  path?: unknown;
  flags?: unknown;
  mode?: unknown;
  start: Position;
  pos: Position;
  flush?: boolean;
  open?(): void;
  close(): void;
};

interface State {
  readonly fs: StreamFs;
  /** Whether a read or a write is under way. The descriptor stays open until it has ended. */
  isBusy: boolean;
  whenIdle?: Done;
}

const states = new WeakMap<object, State>();

export const fsOf = (stream: FileStream): StreamFs => states.get(stream)!.fs;

/** A FileHandle's methods, with callbacks. The handle stays open until the stream has closed. */
function throughHandle(handle: FileHandle): StreamFs {
  const release = FileHandle.hold(handle);
  function count(counting: Promise<{ bytesRead?: number; bytesWritten?: number }>, done: Counted): void {
    inLaterTurn(counting).then(
      (result) => done(null, result.bytesRead ?? result.bytesWritten!),
      (error) => done(error, 0),
    );
  }
  return {
    open() {
      throw nodeError("ERR_METHOD_NOT_IMPLEMENTED", "The open() method is not implemented");
    },
    close(_fd, done) {
      release();
      inLaterTurn(handle.close()).then(() => done(), done);
    },
    fsync: (_fd, done) => void inLaterTurn(handle.sync()).then(() => done(), done),
    read: (_fd, into, offset, length, position, done) => count(handle.read(into, offset, length, position), done),
    write: (_fd, bytes, offset, length, position, done) => count(handle.write(bytes, offset, length, position), done),
    writev: (_fd, chunks, position, done) => count(handle.writev(chunks, position), done),
  };
}

/** A copy of a stream's options, with the inherited ones. */
function toStreamOptions(given: unknown): StreamOptions {
  const options: Record<string, unknown> = {};
  const source = toFsOptions(given) as Record<string, unknown>;
  for (const name in source) options[name] = source[name];
  options.autoDestroy = options.autoClose === undefined ? true : options.autoClose;
  return options;
}

/** Gives a stream its path or its descriptor, and its position. Returns the functions that it will call. */
export function attach(stream: FileStream, view: StreamFs, path: unknown, options: StreamOptions, flags: string) {
  const { fd, start } = options;
  let fs = options.fs || view;
  if (start !== undefined) toInteger(start, "start", 0);
  if (fd === undefined || fd === null) {
    toFunction(fs.open, "options.fs.open");
    const text = toPath(path);
    stream.fd = null;
    stream.path = isUrl(path) ? text : path;
    stream.flags = options.flags === undefined ? flags : options.flags;
    stream.mode = options.mode === undefined ? 0o666 : options.mode;
  } else if (typeof fd === "number" || fd instanceof FileHandle) {
    stream.fd = toFd(typeof fd === "number" ? fd : fd.fd);
  } else {
    throw wrongType("options.fd", "of type number or an instance of FileHandle", fd);
  }
  if (fd instanceof FileHandle) {
    if (options.fs) throw nodeError("ERR_METHOD_NOT_IMPLEMENTED", "The FileHandle with fs method is not implemented");
    fs = throughHandle(fd);
    fd.on("close", () => stream.close());
  }
  if (options.autoDestroy) toFunction(fs.close, "options.fs.close");
  stream.start = start;
  stream.pos = start;
  states.set(stream, { fs, isBusy: false });
  return fs;
}

/** Marks the start of a read or a write. Call the result at its end, with what is to follow it. */
export function beginWork(stream: FileStream): (error: Error | null | undefined, next: () => void) => void {
  const state = states.get(stream)!;
  state.isBusy = true;
  return (error, next) => {
    const { whenIdle } = state;
    state.isBusy = false;
    state.whenIdle = undefined;
    next();
    whenIdle?.(error);
  };
}

/** A subclass with an `open` of its own, such as graceful-fs's, tells the outcome by an event. */
function openBySubclass(stream: FileStream, done: Done): void {
  const emit = stream.emit as (...args: unknown[]) => boolean;
  stream.emit = (name: string | symbol, ...args: unknown[]) => {
    if (name === "open" || name === "error") {
      stream.emit = emit;
      done(name === "error" ? args[0] as Error : undefined);
    }
    // The stream reports the error itself.
    return name === "error" || emit.call(stream, name, ...args);
  };
  stream.open!();
}

function closeDescriptor(stream: FileStream, error: Error | null | undefined, done: Done): void {
  const { fd } = stream;
  if (fd === null || fd === undefined) return done(error);
  const close = (flushError?: Error | null) => {
    fsOf(stream).close(fd, (closeError) => done(closeError || error || flushError));
    stream.fd = null;
  };
  if (stream.flush) fsOf(stream).fsync(fd, close);
  else close();
}

const SHARED = {
  _construct(this: FileStream, done: Done): void {
    if (typeof this.fd === "number") return done();
    if (typeof this.open === "function") return openBySubclass(this, done);
    fsOf(this).open(this.path, this.flags, this.mode, (error, fd) => {
      if (error) return done(error);
      this.fd = fd;
      done();
      this.emit("open", fd);
      this.emit("ready");
    });
  },
  _destroy(this: FileStream, error: Error | null, done: Done): void {
    const state = states.get(this)!;
    if (state.isBusy) state.whenIdle = (failure) => closeDescriptor(this, error || failure, done);
    else closeDescriptor(this, error, done);
  },
  get pending(): boolean {
    return (this as unknown as FileStream).fd === null;
  },
};

/** A class that works with `new`, without it, and as `Class.call(this)` in a subclass of the old style. */
export type StreamClass = (path: unknown, options?: unknown) => unknown;

interface StreamKind<T> {
  readonly name: string;
  readonly Base: typeof Readable | typeof Writable;
  /** Where node:stream keeps `autoDestroy`. */
  readonly stateField: string;
  readonly methods: object;
  /** Checks the arguments and sets the fields. Returns the options for the base class. */
  setUp(stream: T, path: unknown, options: StreamOptions): object;
}

export function defineStream<T>({ name, Base, stateField, methods, setUp }: StreamKind<T>): StreamClass {
  function Class(this: unknown, path: unknown, options?: unknown): unknown {
    if (!(this instanceof Class)) return Reflect.construct(Class, [path, options]);
    Reflect.apply(Base, this, [setUp(this as T, path, toStreamOptions(options))]);
  }
  function settingsOf(stream: object): { autoDestroy: boolean } {
    if (states.has(stream)) return Reflect.get(stream, stateField);
    throw typeError("ERR_INVALID_THIS", `Value of "this" must be of type ${name}`);
  }
  Object.defineProperty(Class, "name", { value: name });
  Object.setPrototypeOf(Class, Base);
  Object.setPrototypeOf(Class.prototype, Base.prototype);
  Object.defineProperties(Class.prototype, {
    ...Object.getOwnPropertyDescriptors(SHARED),
    ...Object.getOwnPropertyDescriptors(methods),
    autoClose: {
      get() {
        return settingsOf(this).autoDestroy;
      },
      set(value) {
        settingsOf(this).autoDestroy = value;
      },
    },
  });
  return Class;
}
