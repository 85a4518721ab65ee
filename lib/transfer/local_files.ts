// Local files, with errors that name them.
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { errorCode, Fault, quote, systemFault, unlessMissing } from "../base/mod.ts";
import { randomId } from "../store/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { CHUNK_BYTES } from "./chunks.ts";
import type { Chunks } from "./item.ts";

/** Runs `action`, and turns the system's errors into faults that say what could not be done to which path. */
export function callOnDisk<T>(verb: string, path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    if (errorCode(cause) === "EPIPE") throw cause;
    throw systemFault(cause, `Cannot ${verb} ${quote(path)}`) ?? cause;
  }
}

/** What a path leads to, following links. */
export function statOf(path: string): fs.Stats {
  return callOnDisk("read", path, () => fs.statSync(path));
}

/** The same, or undefined if nothing is there. */
export function statIfAny(path: string): fs.Stats | undefined {
  return callOnDisk("read", path, () => unlessMissing(() => fs.statSync(path)));
}

/** The names in a folder, in order; none if it is missing or cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/**
 * What tells a file from every other on this machine; undefined if nothing is there, or the disk has no such thing.
 * NTFS's numbers pass 2^53, so neighbours would be equal as plain numbers. Deno rounds them before it makes a BigInt.
 */
export function identityOf(path: string, followLink = false): string | undefined {
  const stat = followLink ? fs.statSync : fs.lstatSync;
  const info = callOnDisk("read", path, () => unlessMissing(() => stat(path, { bigint: true })));
  const isExact = info && info.ino > 0n && (!process.versions.deno || info.ino <= Number.MAX_SAFE_INTEGER);
  return isExact ? `${info.dev}:${info.ino}` : undefined;
}

/**
 * A test for the files that make up an open store, under any of their names. They must not be opened, since closing
 * any descriptor of a file drops the locks that SQLite holds on it.
 */
export function storeFileTest(volume: Volume): (path: string, followLink?: boolean) => boolean {
  const paths = volume.path ? ["", "-wal", "-shm", "-journal", "-holders"].map((end) => volume.path + end) : [];
  const own = paths.map((path) => identityOf(path));
  return (path, followLink) => {
    if (paths.length === 0) return false;
    const identity = identityOf(path, followLink);
    if (identity) return own.includes(identity);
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
  if (isStoreFile(path, true) || isStoreFile(dirname(path), true)) throw storeFileFault(path);
}

/** Reads a file to its end. `size` is what to expect, which spares a small file a large buffer. */
export function* readLocal(path: string, size = 0): Generator<Uint8Array, void> {
  const descriptor = callOnDisk("read", path, () => fs.openSync(path, "r"));
  try {
    for (let left = size;;) {
      const buffer = new Uint8Array(left > 0 ? Math.min(left, CHUNK_BYTES) : left === 0 ? 1 : 65_536);
      const length = callOnDisk("read", path, () => fs.readSync(descriptor, buffer, 0, buffer.length, null));
      if (length === 0) return;
      left -= length;
      yield length === buffer.length ? buffer : buffer.slice(0, length);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

async function writeAll(actual: string, flags: string, path: string, chunks: Chunks, mode?: number): Promise<void> {
  const descriptor = callOnDisk("write", path, () => fs.openSync(actual, flags, mode));
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length;) {
        at += callOnDisk("write", path, () => fs.writeSync(descriptor, chunk, at, chunk.length - at));
      }
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

export function setLocalTime(path: string, mtime: number | undefined): void {
  if (mtime === undefined) return;
  // Half a millisecond more, because the trip through seconds in floating point may round down.
  const time = mtime < 0 ? new Date(mtime) : (mtime + 0.5) / 1000;
  callOnDisk("set the time of", path, () => fs.utimesSync(path, new Date(), time));
}

/**
 * Writes a file aside and renames it, so that `path` never holds a part. A link at `path` is replaced, not followed.
 */
export async function replaceLocal(path: string, chunks: Chunks, mtime?: number, old?: fs.Stats): Promise<void> {
  const aside = join(dirname(path), `.originfs-${randomId()}.part`);
  try {
    await writeAll(aside, "wx", path, chunks, old?.isFile() ? old.mode & 0o777 : undefined);
    setLocalTime(aside, mtime);
    callOnDisk("write", path, () => fs.renameSync(aside, path));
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
