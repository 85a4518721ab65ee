// `fs.Utf8Stream`, a writer for logs that gathers small writes.
import { Buffer } from "node:buffer";
import { EventEmitter } from "node:events";
import type * as fs from "node:fs";
import { posix } from "node:path";
import { runtime } from "../../base/mod.ts";
import { MAX_UINT32, toBoolean, toFunction, toInteger, toObject, toText, wrongType, wrongValue } from "../checks.ts";
import { nodeError } from "../errors.ts";
import type { Done } from "./door.ts";

type Functions = Pick<typeof fs, "closeSync" | "fsyncSync" | "mkdirSync" | "openSync" | "writeSync">;

/** Past this many waiting bytes, `write` asks the caller to wait for `drain`. */
const HIGH_WATER_MARK = 16_387;

/** The store has no thread to write on. So without `sync`, it makes the same calls in the next turn. */
class LogStream extends EventEmitter {
  readonly append: boolean;
  readonly contentMode: unknown;
  readonly fsync: boolean;
  readonly maxLength: number;
  readonly minLength: number;
  readonly mkdir: boolean;
  readonly mode: number | undefined;
  readonly periodicFlush: number;
  readonly sync: boolean;
  fd = -1;
  file: string | null = null;
  readonly #fs: Functions;
  #waiting: Uint8Array[] = [];
  #length = 0;
  /** How many actions are waiting for their turn. */
  #queued = 0;
  #isEnding = false;
  #isDestroyed = false;

  constructor(view: object, given: unknown = {}) {
    super();
    const options = toObject(given, "options");
    const count = (name: string) => toInteger(options[name] || 0, `options.${name}`, 0, MAX_UINT32);
    const flag = (name: string, usual = false) => toBoolean(options[name] ?? usual, `options.${name}`);
    this.#fs = { ...view, ...toObject(options.fs ?? {}, "options.fs") } as Functions;
    this.append = flag("append", true);
    this.contentMode = options.contentMode ?? "utf8";
    this.fsync = flag("fsync");
    this.maxLength = count("maxLength");
    this.minLength = count("minLength");
    this.mkdir = flag("mkdir");
    this.mode = options.mode as number | undefined;
    this.periodicFlush = count("periodicFlush");
    this.sync = flag("sync");
    const maxWrite = count("maxWrite") || 16 * 1024;
    if (this.minLength >= maxWrite) {
      throw wrongValue("minLength", this.minLength, `should be smaller than maxWrite (${maxWrite})`);
    }
    if (this.contentMode !== "utf8" && this.contentMode !== "buffer") {
      throw wrongValue("options.contentMode", this.contentMode, "must be one of: 'buffer', 'utf8'");
    }
    const target = options.fd ?? options.dest;
    if (typeof target === "string") this.#open(target);
    else if (typeof target === "number") this.#adopt(target);
    else throw wrongType("fd", "one of type number or string", target);
    if (this.periodicFlush > 0) this.#flushRegularly();
  }

  get writing(): boolean {
    return this.#queued > 0;
  }

  #flushRegularly(): void {
    runtime.idle(this.periodicFlush, () => {
      if (this.#isDestroyed) return;
      if (this.#length > 0) this.#act(() => this.#store());
      this.#flushRegularly();
    });
  }

  #emitSoon(name: string): void {
    runtime.nextTick(() => this.emit(name));
  }

  #refuseIfDestroyed(): void {
    if (this.#isDestroyed) throw nodeError("ERR_INVALID_STATE", "Invalid state: Utf8Stream is destroyed");
  }

  /** Actions run in order. A failure goes to `done`, or else is an event. */
  #act(action: () => void, done: Done = (error) => error && this.emit("error", error)): void {
    const run = () => {
      this.#queued--;
      try {
        if (!this.#isDestroyed) action();
      } catch (error) {
        return done(error as Error);
      }
      done();
    };
    this.#queued++;
    if (this.sync) run();
    else runtime.nextTurn(run);
  }

  #adopt(fd: number): void {
    this.fd = fd;
    this.#emitSoon("ready");
  }

  #open(file: string): void {
    this.file = file;
    this.#act(() => {
      const old = this.fd;
      if (this.mkdir) this.#fs.mkdirSync(posix.dirname(file), { recursive: true });
      this.#adopt(this.#fs.openSync(file, this.append ? "a" : "w", this.mode));
      if (old >= 0) this.#fs.closeSync(old);
    });
  }

  /** Writes all that is waiting. What a failure leaves unwritten goes on waiting. */
  #store(): void {
    if (this.#length === 0 || this.fd < 0) return;
    while (this.#length > 0) {
      const bytes = Buffer.concat(this.#waiting);
      const count = this.#fs.writeSync(this.fd, bytes);
      this.#waiting = [bytes.subarray(count)];
      this.#length -= count;
      this.emit("write", count);
    }
    if (this.fsync) this.#fs.fsyncSync(this.fd);
    if (!this.#isEnding) this.#emitSoon("drain");
  }

  write(data: unknown): boolean {
    this.#refuseIfDestroyed();
    const bytes = this.contentMode === "utf8" ? Buffer.from(toText(data, "data")) : data;
    if (!Buffer.isBuffer(bytes)) throw wrongType("data", "an instance of Buffer", data);
    if (this.maxLength > 0 && this.#length + bytes.length > this.maxLength) {
      this.emit("drop", data);
    } else {
      const wasDue = this.#length > 0 && this.#length >= this.minLength && this.writing;
      this.#waiting.push(bytes);
      this.#length += bytes.length;
      if (!wasDue && this.#length >= this.minLength) this.#act(() => this.#store());
    }
    return this.#length < HIGH_WATER_MARK;
  }

  flushSync(): void {
    this.#refuseIfDestroyed();
    if (this.fd < 0) throw nodeError("ERR_INVALID_STATE", "Invalid state: Invalid file descriptor");
    this.#store();
    this.#fs.fsyncSync(this.fd);
  }

  flush(callback?: unknown): void {
    this.#refuseIfDestroyed();
    this.#act(() => this.flushSync(), callback ? toFunction(callback, "cb") : undefined);
  }

  reopen(file = this.file): void {
    this.#refuseIfDestroyed();
    if (!this.file) throw nodeError("ERR_OPERATION_FAILED", "Operation failed: A descriptor cannot be opened again");
    if (!this.#isEnding) this.#open(file!);
  }

  end(): void {
    this.#refuseIfDestroyed();
    this.#isEnding = true;
    this.#act(() => {
      this.#store();
      this.#close(["finish", "close"]);
    });
  }

  #close(events: string[]): void {
    this.#isDestroyed = true;
    this.#waiting = [];
    if (this.fd >= 0) this.#fs.closeSync(this.fd);
    for (const name of events) this.#emitSoon(name);
  }

  destroy(): void {
    this.#act(() => this.#close(["close"]));
  }

  [Symbol.dispose](): void {
    this.destroy();
  }
}

export function defineUtf8Stream(view: object): new (options?: unknown) => EventEmitter {
  return class Utf8Stream extends LogStream {
    constructor(options?: unknown) {
      super(view, options);
    }
  };
}
