// Local files, with errors that name them.
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { errorCode, Fault, type FaultKind, quote, randomId, unlessMissing } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { CHUNK_BYTES } from "./chunks.ts";
import type { Chunks } from "./item.ts";

const REASONS: Record<string, [FaultKind, string]> = {
  ENOENT: ["not-found", "there is no such file or folder"],
  ENOTDIR: ["not-a-directory", "a file is where a folder should be"],
  EISDIR: ["is-a-directory", "it is a folder"],
  EEXIST: ["exists", "something else is in the way"],
  EACCES: ["io", "permission is denied"],
  EPERM: ["io", "permission is denied"],
  EROFS: ["read-only", "the disk is read-only"],
  ENOSPC: ["disk-full", "the disk is full"],
  ENAMETOOLONG: ["name-too-long", "the path is too long for this system"],
};

/** Runs `action`, and turns the system's errors into faults that say what could not be done to which path. */
export function trying<T>(verb: string, path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const code = errorCode(cause);
    if (!code || code === "EPIPE") throw cause;
    const [kind, reason] = REASONS[code] ?? ["io", `the system refused (${code})`];
    throw new Fault(kind, `Cannot ${verb} ${quote(path)}: ${reason}`, { cause });
  }
}

/** What a path leads to, following links. */
export function statOf(path: string): fs.Stats {
  return trying("read", path, () => fs.statSync(path));
}

/** The same, or undefined if nothing is there. */
export function statIfAny(path: string): fs.Stats | undefined {
  return trying("read", path, () => unlessMissing(() => fs.statSync(path)));
}

/**
 * A test for the files that make up an open store, under any of their names. They must not be opened, since closing
 * any descriptor of a file drops the locks that SQLite holds on it.
 */
export function storeFileTest(volume: Volume): (path: string, info: fs.Stats | undefined) => boolean {
  const paths = volume.path ? ["", "-wal", "-shm", "-journal", "-holders"].map((end) => volume.path + end) : [];
  const own = paths.flatMap((path) => statIfAny(path) ?? []);
  return (path, info) => {
    if (info && info.ino > 0) return own.some(({ dev, ino }) => dev === info.dev && ino === info.ino);
    const folder = unlessMissing(() => fs.realpathSync(dirname(path)));
    return !!folder && paths.includes(join(folder, basename(path)));
  };
}

export function storeFileFault(path: string): Fault {
  return new Fault("bad-input", `${quote(path)} is a part of the store itself`);
}

/** @throws {Fault} If `path` is one of the store's own files, or lies in its folder of side files. */
export function assertNotStore(volume: Volume, path: string): void {
  const isStoreFile = storeFileTest(volume);
  const folder = dirname(path);
  if (isStoreFile(path, statIfAny(path)) || isStoreFile(folder, statIfAny(folder))) throw storeFileFault(path);
}

/** Reads a file to its end. `size` is what to expect, which spares a small file a large buffer. */
export function* readLocal(path: string, size = 0): Generator<Uint8Array, void> {
  const descriptor = trying("read", path, () => fs.openSync(path, "r"));
  try {
    for (let left = size;;) {
      const buffer = new Uint8Array(left > 0 ? Math.min(left, CHUNK_BYTES) : left === 0 ? 1 : 65_536);
      const length = trying("read", path, () => fs.readSync(descriptor, buffer, 0, buffer.length, null));
      if (length === 0) return;
      left -= length;
      yield length === buffer.length ? buffer : buffer.slice(0, length);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

async function writeAll(actual: string, flags: string, path: string, chunks: Chunks, mode?: number): Promise<void> {
  const descriptor = trying("write", path, () => fs.openSync(actual, flags, mode));
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length;) {
        at += trying("write", path, () => fs.writeSync(descriptor, chunk, at, chunk.length - at));
      }
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

export function setLocalTime(path: string, mtime: number | undefined): void {
  // Half a millisecond more, because the trip through seconds in floating point may round down.
  const time = mtime === undefined || mtime < 0 ? new Date(mtime ?? NaN) : (mtime + 0.5) / 1000;
  if (mtime !== undefined) trying("set the time of", path, () => fs.utimesSync(path, new Date(), time));
}

/** Writes a file aside and renames it, so that `path` never holds a part. A link at `path` is replaced, not followed. */
export async function replaceLocal(path: string, chunks: Chunks, mtime?: number, old?: fs.Stats): Promise<void> {
  const aside = join(dirname(path), `.originfs-${randomId()}.part`);
  try {
    await writeAll(aside, "wx", path, chunks, old?.isFile() ? old.mode & 0o777 : undefined);
    setLocalTime(aside, mtime);
    trying("write", path, () => fs.renameSync(aside, path));
  } catch (error) {
    if (fs.existsSync(aside)) fs.rmSync(aside);
    throw error;
  }
}

/** Writes to a path that the user named. A link is followed, and a pipe or a device is written to as it is. */
export function writeLocal(volume: Volume, path: string, chunks: Chunks, mtime?: number): Promise<void> {
  assertNotStore(volume, path);
  const old = statIfAny(path);
  if (old && !old.isFile()) return writeAll(path, "w", path, chunks);
  return replaceLocal(old ? fs.realpathSync(path) : path, chunks, mtime, old);
}
