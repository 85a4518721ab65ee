// The platform on Node. The npm build puts it in the place of runtime.ts.
import process from "node:process";
import { chooseDriver, type Driver } from "./sqlite/node_drivers.ts";
import type { NativeName, Platform } from "./platform.ts";
import { unlessMissing } from "./system_errors.ts";

// Taken now, since a sandbox such as just-bash's locks it while a script runs.
const builtin = process.getBuiltinModule;

// An import would touch every export of these, and so load modules that they otherwise leave until they are needed.
const fs = builtin("node:fs");
const timers = builtin("node:timers");

const mainGlobal: typeof globalThis = builtin("node:vm").runInThisContext("globalThis");

// Taken now, so that a test runner's fake timers do not stall the store.
const { setImmediate, setTimeout, clearTimeout } = timers;
const { queueMicrotask, process: mainProcess = process } = mainGlobal;
const { nextTick } = mainProcess;
const { hrtime } = mainProcess;

function now(): number {
  const [seconds, nanoseconds] = hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

/** The modules that have the runtime's own globals, which under Vitest a DOM replaces on the main global object. */
const HOMES: Partial<Record<NativeName, string>> = {
  Blob: "node:buffer",
  Buffer: "node:buffer",
  CompressionStream: "node:stream/web",
  DecompressionStream: "node:stream/web",
  File: "node:buffer",
  MessageChannel: "node:worker_threads",
  MessagePort: "node:worker_threads",
  ReadableStream: "node:stream/web",
  TextDecoder: "node:util",
  TextEncoder: "node:util",
  TransformStream: "node:stream/web",
  URL: "node:url",
  WritableStream: "node:stream/web",
};

/** What Node's and Deno's own classes have, and a DOM's or a polyfill's lack. */
const INSPECTORS = [Symbol.for("nodejs.util.inspect.custom"), Symbol.for("Deno.privateCustomInspect")];

/** A stream class, if the global one is the runtime's own. That loads one module, where `node:stream/web` loads ten. */
function globalStreamClass(name: NativeName): unknown {
  if (HOMES[name] !== "node:stream/web") return undefined;
  const found = Reflect.get(mainGlobal, name) as { prototype?: object } | undefined;
  return INSPECTORS.some((symbol) => Object.hasOwn(found?.prototype ?? {}, symbol)) ? found : undefined;
}

function native(name: NativeName): unknown {
  if (name === "crypto") return builtin("node:crypto").webcrypto;
  const home = HOMES[name];
  return globalStreamClass(name) ?? Reflect.get(home ? builtin(home)! : mainGlobal, name);
}

function inTemporaryFolder(name: string): string {
  return builtin("node:path").join(builtin("node:os").tmpdir(), name);
}

/** The npm build is CommonJS. */
declare function require(file: "./library-as-text.js"): Record<string, string>;

/** What tells this build of the package from any other. */
declare const build: string;

let driver: Driver | undefined;

/** A test runner loads this module anew for each test file. They share one listener, or Node would warn of a leak. */
function exitActions(): Set<() => void> {
  const shared = mainProcess as unknown as Record<symbol, Set<() => void> | undefined>;
  const name = Symbol.for("originfs.exitActions");
  if (!shared[name]) mainProcess.on("exit", () => shared[name]!.forEach((action) => action()));
  return shared[name] ??= new Set();
}

/** The platform, on Node. */
export const runtime: Platform = {
  mainGlobal,
  native,
  ownCode: () => ({ url: import.meta.url, files: require("./library-as-text.js") }),
  threadFile() {
    // Named for this build, so that it is not found in a package that has been replaced meanwhile.
    const url = new (native("URL") as typeof URL)(`parts/thread-${build}.js`, import.meta.url);
    return fs.existsSync(url) ? url.href : undefined;
  },
  connect: (path, options = {}) => (driver ??= chooseDriver()).connect(path, options),
  process: () => process,
  builtin,
  may(permission) {
    // Deno can run the npm package too.
    const { Deno } = mainGlobal as { Deno?: { permissions?: { querySync(what: object): { state: string } } } };
    return !Deno?.permissions || Deno.permissions.querySync(permission).state === "granted";
  },
  stat(path) {
    const info = unlessMissing(() => fs.statSync(path));
    if (!info) return undefined;
    const { size, uid, gid, mode } = info;
    const access = process.platform === "win32" ? undefined : { uid, gid, mode };
    const times = { writtenAt: info.mtimeMs, changedAt: info.ctimeMs };
    return {
      ...times,
      id: `${info.dev}:${info.ino}`,
      isFile: info.isFile(),
      size,
      writable: (mode & 0o222) !== 0,
      access,
    };
  },
  realPath: (path) => fs.realpathSync(path),
  list: (path) => unlessMissing(() => fs.readdirSync(path)) ?? [],
  makeFolder: (path) => void fs.mkdirSync(path, { recursive: true }),
  makeTemporaryFolder: (prefix) => fs.mkdtempSync(inTemporaryFolder(prefix)),
  removeTree: (path) => fs.rmSync(path, { recursive: true }),
  append: (path, bytes) => fs.appendFileSync(path, bytes, { mode: 0o600 }),
  read: (path) => unlessMissing(() => fs.readFileSync(path)),
  link: (existing, path) => fs.linkSync(existing, path),
  rename: (existing, path) => fs.renameSync(existing, path),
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
    exitActions().add(action);
    return () => void exitActions().delete(action);
  },
  now,
  microtask: (action) => queueMicrotask(action),
  nextTick: (action) => nextTick(action),
  after(milliseconds, action) {
    const timer = setTimeout(action, milliseconds);
    return () => clearTimeout(timer);
  },
  nextTurn(action) {
    setImmediate(action);
  },
  idle(milliseconds, action) {
    const timer = setTimeout(action, milliseconds).unref();
    return () => clearTimeout(timer);
  },
  peekAtTimers(look) {
    // Node keeps the list of a timer that is not referenced, so the next look need not make it again.
    const timer = setTimeout(() => {}, 0).unref();
    try {
      return look(timer);
    } finally {
      clearTimeout(timer);
    }
  },
};
