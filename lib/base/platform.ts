// What the library needs from a runtime.

import type { OwnCode } from "./own_code.ts";

/** A value that SQLite can bind or return. */
export type SqlValue = number | string | Uint8Array | null;

/** The part of a prepared statement that `node:sqlite` and better-sqlite3 share. */
export interface Statement {
  get(...parameters: SqlValue[]): unknown;
  all(...parameters: SqlValue[]): unknown[];
  iterate(): Iterable<unknown>;
  /** `node:sqlite`'s, from Node 22.16 on, and better-sqlite3's name for it. */
  setReturnArrays?(enabled: boolean): unknown;
  raw?(enabled: boolean): unknown;
  run(...parameters: SqlValue[]): { changes: number | bigint; lastInsertRowid: number | bigint };
}

/** The part of a connection that `node:sqlite` and better-sqlite3 share. */
export interface Connection {
  exec(sql: string): void;
  prepare(sql: string): Statement;
  close(): void;
}

/** How to open a connection. `salvage` allows the pragma that reads a truncated file. */
export interface ConnectOptions {
  readOnly?: boolean;
  salvage?: boolean;
  /** Reads the file with no locks and no side files, as if it could not change. */
  immutable?: boolean;
  /** Fails if the file is missing, where SQLite would create it. */
  mustExist?: boolean;
}

/** The name under which SQLite opens a file. Only a URI can say that it is immutable, or must exist. */
export function sqliteName(path: string, { immutable, mustExist }: ConnectOptions): string {
  if (!immutable && !mustExist) return path;
  const steps = path.replace(/^([A-Za-z]:.*)/s, (drive) => `/${drive.replaceAll("\\", "/")}`).split("/");
  return `file://${steps.map(encodeURIComponent).join("/")}?${immutable ? "immutable=1" : "mode=rw"}`;
}

/** What the store needs to know about a path. */
export interface PathInfo {
  /** "DEVICE:INODE". It stays with a file that is moved, and no other file gets it while this one is open. */
  id: string;
  isFile: boolean;
  size: number;
  writable: boolean;
  /** In milliseconds since 1970: when its bytes last changed, and when anything did, such as its name. */
  writtenAt: number;
  changedAt: number;
  /** Undefined on a system that has no owners and modes. */
  access: { uid: number; gid: number; mode: number } | undefined;
}

/** The globals that the library takes from the runtime itself, whatever a DOM has put in their place. */
export type NativeName =
  | "Blob"
  | "Buffer"
  | "CompressionStream"
  | "DecompressionStream"
  | "File"
  | "MessageChannel"
  | "MessagePort"
  | "ReadableStream"
  | "TextDecoder"
  | "TextEncoder"
  | "TransformStream"
  | "URL"
  | "WritableStream"
  | "crypto"
  | "structuredClone";

/**
 * All that the library needs from Deno or Node. `runtime.ts` implements it for Deno, where loading `node:fs` alone
 * would double the start-up time; the npm build puts `runtime_node.ts` in its place.
 */
export interface Platform {
  /** The runtime's own global object, which under a test runner may not be this module's. */
  readonly mainGlobal: typeof globalThis;
  native(name: NativeName): unknown;
  /** Undefined when the library runs from its source, where a thread imports the files themselves. */
  ownCode(): OwnCode | undefined;
  /** The URL of the file that a worker's thread starts with. Undefined if a bundler has left it behind. */
  threadFile(): string | undefined;
  connect(path: string, options?: ConnectOptions): Connection;
  /** Node's `process`. Deno needs 15 ms to make it, and a classic worker hides the global one. */
  process(): typeof process;
  /** One of Node's modules, even where a sandbox has since locked `process.getBuiltinModule`. */
  readonly builtin: typeof process.getBuiltinModule;
  /** Whether Deno has been given a permission, without asking for it. Node has them all. */
  may(permission: { name: "env" | "read" | "write" | "net" | "run" | "ffi" | "sys"; variable?: string }): boolean;
  /** Undefined when nothing is there. */
  stat(path: string): PathInfo | undefined;
  realPath(path: string): string;
  /** The names in a folder; none when it is missing. */
  list(path: string): string[];
  makeFolder(path: string): void;
  /** Makes a new folder that only this user can enter, in the system's temporary one. */
  makeTemporaryFolder(prefix: string): string;
  /** Removes a folder with all that is in it. */
  removeTree(path: string): void;
  /** Appends to a file, creating it readable by its owner alone. */
  append(path: string, bytes: Uint8Array): void;
  /** Undefined when nothing is there. */
  read(path: string): Uint8Array | undefined;
  link(existing: string, path: string): void;
  /** Replaces any file that has the new name. */
  rename(existing: string, path: string): void;
  setOwner(path: string, uid: number, gid: number): void;
  setMode(path: string, mode: number): void;
  /** Removes a file or an empty folder. */
  remove(path: string): void;
  fsync(path: string): void;
  /** The module that `connect` uses: "node:sqlite", or the path of a package. Other threads must use the same. */
  driverName(): string;
  /** Runs `action` when this thread ends normally. Returns a function that cancels this. */
  atExit(action: () => void): () => void;
  /** Milliseconds on a clock that never goes back. Neither it nor the timers below are a test's fake ones. */
  now(): number;
  /** Queues a microtask. An error that it throws is uncaught, not a rejection. */
  microtask(action: () => void): void;
  /** Called in a microtask, this runs `action` once there are no more microtasks, and before any timer or I/O. */
  nextTick(action: () => void): void;
  /** Runs `action` after a delay, keeping the process alive until then. Returns a function that cancels this. */
  after(milliseconds: number, action: () => void): () => void;
  /** Runs `action` in a later turn of the event loop, as soon as possible. */
  nextTurn(action: () => void): void;
  /**
   * Calls the function whose source is given in a new thread, which keeps no process alive. A runtime has this if it
   * blocks for less time than `node:worker_threads` does, and it returns false if it cannot be done after all.
   */
  startQuickThread?(source: string, data: unknown, onError: () => void): boolean;
  /** Runs `action` after a delay, without keeping the process alive. Returns a function that cancels this. */
  idle(milliseconds: number, action: () => void): () => void;
  /** Shows `look` a new timer without a delay, which never runs. On Node, that leads to the others of its kind. */
  peekAtTimers<T>(look: (timer: object) => T): T;
}
