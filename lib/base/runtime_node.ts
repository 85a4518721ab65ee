// The platform on Node. The npm build puts it in the place of runtime.ts.
import fs from "node:fs";

import { performance } from "node:perf_hooks";
import process from "node:process";
import timers from "node:timers";
import { chooseDriver, type Driver } from "./node_drivers.ts";
import type { Platform } from "./platform.ts";
import { unlessMissing } from "./system_errors.ts";

// Taken now, so that a test runner's fake timers do not stall the store.
const { setImmediate, setTimeout, clearTimeout } = timers;
const { queueMicrotask } = globalThis;
const { nextTick } = process;
const now = performance.now.bind(performance);

let driver: Driver | undefined;

const exitActions = new Set<() => void>();
const runExitActions = () => exitActions.forEach((action) => action());

/** The platform, on Node. */
export const runtime: Platform = {
  connect: (path, options = {}) => (driver ??= chooseDriver()).connect(path, options),
  stat(path) {
    const info = unlessMissing(() => fs.statSync(path));
    if (!info) return undefined;
    const { size, uid, gid, mode } = info;
    const access = process.platform === "win32" ? undefined : { uid, gid, mode };
    return { isFile: info.isFile(), size, writable: (mode & 0o222) !== 0, access };
  },
  realPath: (path) => fs.realpathSync(path),
  list: (path) => unlessMissing(() => fs.readdirSync(path)) ?? [],
  makeFolder: (path) => void fs.mkdirSync(path, { recursive: true }),
  append: (path, bytes) => fs.appendFileSync(path, bytes, { mode: 0o600 }),
  link: (existing, path) => fs.linkSync(existing, path),
  setOwner: (path, uid, gid) => fs.lchownSync(path, uid, gid),
  setMode: (path, mode) => fs.chmodSync(path, mode),
  remove: (path) => (fs.lstatSync(path).isDirectory() ? fs.rmdirSync(path) : fs.unlinkSync(path)),
  fsync(path) {
    const descriptor = fs.openSync(path, "r+");
    try {
      fs.fdatasyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  },
  driverName: () => (driver ??= chooseDriver()).name,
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
  nextTick: (action) => nextTick(action),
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
