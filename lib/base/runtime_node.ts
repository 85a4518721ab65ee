// The platform on Node. The npm build puts it in the place of runtime.ts.
import fs from "node:fs";
import { createRequire } from "node:module";
import { performance } from "node:perf_hooks";
import process from "node:process";
import timers from "node:timers";
import { Fault } from "./fault.ts";
import { type Connection, type ConnectOptions, type Platform, unlessMissing } from "./platform.ts";

// Taken now, so that a test runner's fake timers do not stall the store.
const { setImmediate, setTimeout, clearTimeout } = timers;
const { queueMicrotask } = globalThis;
const now = performance.now.bind(performance);

type Connect = (path: string, options: ConnectOptions) => Connection;
let driver: Connect | undefined;

function builtInDriver(): Connect | undefined {
  const { emitWarning } = process;
  // Node 22 warns on standard error that the module is experimental, which users can do nothing about.
  process.emitWarning = () => {};
  try {
    const sqlite = process.getBuiltinModule("node:sqlite");
    return sqlite && ((path, { readOnly = false, salvage = false }) => {
      const options = { readOnly, defensive: !salvage };
      return new sqlite.DatabaseSync(path, options);
    });
  } finally {
    process.emitWarning = emitWarning;
  }
}

function addOnDriver(): Connect {
  try {
    const Database = createRequire(import.meta.url)("better-sqlite3");
    new Database(":memory:").close();
    return (path, { readOnly = false, salvage = false }) =>
      new Database(path, { readonly: readOnly, timeout: 0 }).unsafeMode(salvage);
  } catch (cause) {
    throw new Fault(
      "io",
      `Node ${process.versions.node} has no node:sqlite, and better-sqlite3 could not be loaded. ` +
        "Use Node 22.13 or later, or run: npm install better-sqlite3@12",
      { cause },
    );
  }
}

const exitActions = new Set<() => void>();
const runExitActions = () => exitActions.forEach((action) => action());

/** The platform, on Node. */
export const runtime: Platform = {
  connect: (path, options = {}) => (driver ??= builtInDriver() ?? addOnDriver())(path, options),
  stat(path) {
    const info = unlessMissing(() => fs.statSync(path));
    return info && { isFile: info.isFile(), size: info.size, writable: (info.mode & 0o222) !== 0 };
  },
  realPath: (path) => fs.realpathSync(path),
  list: (path) => unlessMissing(() => fs.readdirSync(path)) ?? [],
  makeFolder: (path) => void fs.mkdirSync(path, { recursive: true }),
  append: (path, bytes) => fs.appendFileSync(path, bytes, { mode: 0o600 }),
  link: (existing, path) => fs.linkSync(existing, path),
  remove: (path) => (fs.lstatSync(path).isDirectory() ? fs.rmdirSync(path) : fs.unlinkSync(path)),
  fsync(path) {
    const descriptor = fs.openSync(path, "r+");
    try {
      fs.fdatasyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  },
  async fsyncInBackground(path) {
    try {
      const descriptor = fs.openSync(path, "r+");
      await new Promise((resolve) => fs.fdatasync(descriptor, resolve));
      fs.closeSync(descriptor);
    } catch {
      // It is only a head start.
    }
  },
  atExit(action) {
    if (exitActions.size === 0) process.on("exit", runExitActions);
    exitActions.add(action);
    return () => {
      exitActions.delete(action);
      if (exitActions.size === 0) process.off("exit", runExitActions);
    };
  },
  now,
  microtask: (action) => queueMicrotask(action),
  after(milliseconds, action) {
    setTimeout(action, milliseconds);
  },
  nextTurn(action) {
    setImmediate(action);
  },
  idle(milliseconds, action) {
    const timer = setTimeout(action, milliseconds).unref();
    return () => clearTimeout(timer);
  },
};
