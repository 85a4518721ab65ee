// The platform on Deno.
import { DatabaseSync } from "node:sqlite";
import { type Platform, sqliteName } from "./platform.ts";
import { unlessMissing } from "./system_errors.ts";

// Taken now, so that a test's fake timers do not stall the store.
const { setImmediate, setTimeout, clearTimeout, queueMicrotask } = globalThis;
// And before a realm puts its own in its place.
const { Worker } = globalThis;
const now = performance.now.bind(performance);
const digest = crypto.subtle.digest.bind(crypto.subtle);

// These are taken at their first use, since Deno needs 15 ms to make `process`.
let nextTick: ((action: () => void) => void) | undefined;
let getBuiltinModule: typeof process.getBuiltinModule | undefined;
let ownProcess: typeof process | undefined;

/** The platform, on Deno. */
export const runtime: Platform = {
  mainGlobal: globalThis,
  native(name) {
    // A realm puts its own in the place of these two globals.
    const isOfMessages = name === "MessageChannel" || name === "MessagePort";
    return isOfMessages ? runtime.builtin("node:worker_threads")[name] : globalThis[name];
  },
  ownCode: () => undefined,
  threadFile: () => new URL("../realm/worker_main.ts", import.meta.url).href,
  connect(path, options = {}) {
    const settings = { readOnly: options.readOnly ?? false, defensive: !options.salvage };
    return new DatabaseSync(sqliteName(path, options), settings);
  },
  may: (permission) => Deno.permissions.querySync(permission).state === "granted",
  stat(path) {
    const info = unlessMissing(() => Deno.statSync(path));
    if (!info) return undefined;
    const { isFile, size, uid, gid, mode } = info;
    const access = uid === null ? undefined : { uid, gid: gid!, mode: mode! };
    const times = { writtenAt: Number(info.mtime), changedAt: Number(info.ctime) };
    return { ...times, id: `${info.dev}:${info.ino}`, isFile, size, writable: ((mode ?? 0o200) & 0o222) !== 0, access };
  },
  realPath: (path) => Deno.realPathSync(path),
  list: (path) => unlessMissing(() => Array.from(Deno.readDirSync(path), (entry) => entry.name)) ?? [],
  makeFolder: (path) => Deno.mkdirSync(path, { recursive: true }),
  makeTemporaryFolder: (prefix) => Deno.makeTempDirSync({ prefix }),
  removeTree: (path) => Deno.removeSync(path, { recursive: true }),
  append: (path, bytes) => Deno.writeFileSync(path, bytes, { append: true, mode: 0o600 }),
  read: (path) => unlessMissing(() => Deno.readFileSync(path)),
  link: (existing, path) => Deno.linkSync(existing, path),
  rename: (existing, path) => Deno.renameSync(existing, path),
  setOwner: (path, uid, gid) => Deno.chownSync(path, uid, gid),
  setMode: (path, mode) => Deno.chmodSync(path, mode),
  remove: (path) => Deno.removeSync(path),
  fsync(path) {
    const file = Deno.openSync(path, { write: true });
    try {
      file.syncDataSync();
    } finally {
      file.close();
    }
  },
  driverName: () => "node:sqlite",
  atExit(action) {
    globalThis.addEventListener("unload", action);
    return () => globalThis.removeEventListener("unload", action);
  },
  now,
  microtask: (action) => queueMicrotask(action),
  nextTick(action) {
    if (!nextTick) runtime.process();
    nextTick!(action);
  },
  process() {
    nextTick ??= process.nextTick;
    return ownProcess ??= process;
  },
  builtin(name: string) {
    // Only here, since to read this property makes Deno load node:module.
    getBuiltinModule ??= runtime.process().getBuiltinModule;
    return getBuiltinModule(name)!;
  },
  after(milliseconds, action) {
    const timer = setTimeout(action, milliseconds);
    return () => clearTimeout(timer);
  },
  // Deno polls for I/O only once in 61 turns made with setImmediate, and a zero timer takes 2 ms. The smallest job for
  // another thread lets I/O run but mostly not timers, so it takes one of each.
  nextTurn(action) {
    digest("SHA-1", new Uint8Array()).then(() => setImmediate(action));
  },
  startQuickThread(source, data, onError) {
    // A web worker keeps the process alive, unless this method is told otherwise. Deno's `node:worker_threads` calls it.
    const setRef = Object.getOwnPropertySymbols(Worker.prototype).find(({ description }) => !description);
    if (!setRef) return false;
    const script = `onmessage = ({ data }) => { (${source})(data); close(); };`;
    const worker = new Worker(`data:text/javascript,${encodeURIComponent(script)}`, { type: "module" });
    worker.onerror = (event) => {
      event.preventDefault();
      onError();
    };
    worker.postMessage(data);
    Reflect.get(worker, setRef).call(worker, false);
    return true;
  },
  idle(milliseconds, action) {
    const timer = setTimeout(action, milliseconds).unref();
    return () => clearTimeout(timer);
  },
  peekAtTimers(look) {
    const timer = setTimeout(() => {}, 0);
    try {
      return look(timer);
    } finally {
      clearTimeout(timer);
    }
  },
};
