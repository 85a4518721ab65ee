import { DatabaseSync } from "node:sqlite";
import { type Platform, unlessMissing } from "./platform.ts";

const timers = () => process.getBuiltinModule("node:timers");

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
  atExit(action) {
    globalThis.addEventListener("unload", action);
    return () => globalThis.removeEventListener("unload", action);
  },
  nextTurn: (action) => void timers().setImmediate(action),
  idle(milliseconds, action) {
    const timer = setTimeout(action, milliseconds);
    Deno.unrefTimer(Number(timer));
    return () => clearTimeout(timer);
  },
};
