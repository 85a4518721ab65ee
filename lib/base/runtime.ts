// The platform on Deno.
import { DatabaseSync } from "node:sqlite";
import { type Platform, unlessMissing } from "./platform.ts";

// Taken now, so that a test's fake timers do not stall the store.
const { setTimeout, clearTimeout, queueMicrotask } = globalThis;
const now = performance.now.bind(performance);
const digest = crypto.subtle.digest.bind(crypto.subtle);

/** The platform, on Deno. */
export const runtime: Platform = {
  connect(path, { readOnly = false, salvage = false } = {}) {
    const options = { readOnly, defensive: !salvage };
    return new DatabaseSync(path, options);
  },
  stat(path) {
    const info = unlessMissing(() => Deno.statSync(path));
    return info && { isFile: info.isFile, size: info.size, writable: ((info.mode ?? 0o200) & 0o222) !== 0 };
  },
  realPath: (path) => Deno.realPathSync(path),
  list: (path) => unlessMissing(() => Array.from(Deno.readDirSync(path), (entry) => entry.name)) ?? [],
  makeFolder: (path) => Deno.mkdirSync(path, { recursive: true }),
  append: (path, bytes) => Deno.writeFileSync(path, bytes, { append: true, mode: 0o600 }),
  link: (existing, path) => Deno.linkSync(existing, path),
  remove: (path) => Deno.removeSync(path),
  fsync(path) {
    const file = Deno.openSync(path, { write: true });
    try {
      file.syncDataSync();
    } finally {
      file.close();
    }
  },
  async fsyncInBackground(path) {
    try {
      const file = Deno.openSync(path, { write: true });
      await file.syncData().finally(() => file.close());
    } catch {
      // It is only a head start.
    }
  },
  atExit(action) {
    globalThis.addEventListener("unload", action);
    return () => globalThis.removeEventListener("unload", action);
  },
  now,
  microtask: (action) => queueMicrotask(action),
  after(milliseconds, action) {
    setTimeout(action, milliseconds);
  },
  // Deno polls for I/O only once in 61 turns made with setImmediate, and a zero timer takes 2 ms. The smallest job for
  // another thread lets both I/O and timers run, in 0.03 ms.
  nextTurn(action) {
    digest("SHA-1", new Uint8Array()).then(action);
  },
  idle(milliseconds, action) {
    const timer = setTimeout(action, milliseconds).unref();
    return () => clearTimeout(timer);
  },
};
