// Local files, with errors that name them.
import { Buffer } from "node:buffer";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { errorCode, Fault, quote, systemFault, unlessMissing } from "../base/mod.ts";
import { randomId } from "../store/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { checkNewName } from "../files/mod.ts";
import { CHUNK_BYTES } from "./chunks.ts";
import type { Chunks, FileItem } from "./item.ts";
import { outgoingPermissions } from "./links.ts";

export const HAS_MODES = process.platform !== "win32";
export const OWNER_BITS = 0o700;

/** What a written file gets beside its bytes. */
type Attributes = Pick<FileItem, "mtime" | "mode">;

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

/** What is at a path, be it a link, or undefined if nothing is there. */
export function lstatIfAny(path: string): fs.Stats | undefined {
  return callOnDisk("read", path, () => unlessMissing(() => fs.lstatSync(path)));
}

/** A link's target, with slashes. */
export function readLocalLink(path: string): string {
  const target = callOnDisk("read", path, () => fs.readlinkSync(path));
  return process.platform === "win32" ? target.replaceAll("\\", "/") : target;
}

/** The target of the link at a path; undefined if something else is there, or nothing is or can be. */
export function targetIfLink(path: string): string | undefined {
  try {
    return fs.lstatSync(path).isSymbolicLink() ? readLocalLink(path) : undefined;
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP"].includes(errorCode(error) ?? "")) return undefined;
    return callOnDisk("read", path, () => {
      throw error;
    });
  }
}

/** @throws {Fault} If this system cannot give a file that name. */
export function checkLocalName(name: string): void {
  checkNewName(process.platform === "win32" ? "portable" : "web", "", name);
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
 * any descriptor of a file drops the locks that SQLite holds on it. Given `info`, it mostly need not ask the disk.
 */
export function storeFileTest(volume: Volume): (path: string, followLink?: boolean, info?: fs.Stats) => boolean {
  const paths = volume.path ? ["", "-wal", "-shm", "-journal", "-holders"].map((end) => volume.path + end) : [];
  const own = paths.map((path) => identityOf(path));
  const roughNumbers = paths.map((path) => lstatIfAny(path)?.ino);
  return (path, followLink, info) => {
    if (paths.length === 0 || (info?.ino && own[0] && !roughNumbers.includes(info.ino))) return false;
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

export function readWholeLocal(path: string): Buffer {
  return callOnDisk("read", path, () => fs.readFileSync(path));
}

/** Reads a file to its end. `size` is what to expect, which spares a small file a large buffer. */
export function* readLocal(path: string, size = 0): Generator<Uint8Array, void> {
  const descriptor = callOnDisk("read", path, () => fs.openSync(path, "r"));
  try {
    for (let left = size;;) {
      // With room for one byte more than is expected, the read of the last bytes also shows that the file ends there.
      const buffer = Buffer.allocUnsafe(left >= 0 ? Math.min(left + 1, CHUNK_BYTES) : 65_536);
      const length = callOnDisk("read", path, () => fs.readSync(descriptor, buffer, 0, buffer.length, null));
      if (length === 0) return;
      left -= length;
      const isAtEnd = left === 0 && length < buffer.length;
      if (isAtEnd || length === buffer.length) yield new Uint8Array(buffer.buffer, buffer.byteOffset, length);
      else yield new Uint8Array(buffer.subarray(0, length));
      if (isAtEnd) return;
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A disk without permissions, such as FAT, refuses to change them, and still takes the files. */
function setPermissions(path: string, change: () => void): void {
  callOnDisk("set the mode of", path, () => {
    try {
      if (HAS_MODES) change();
    } catch (error) {
      if (!["EPERM", "ENOTSUP", "ENOSYS"].includes(errorCode(error) ?? "")) throw error;
    }
  });
}

/** Its owner keeps every right, without which nothing could be put into it or taken out. */
export function setFolderPermissions(path: string, permissions: number): void {
  setPermissions(path, () => fs.chmodSync(path, permissions | OWNER_BITS));
}

/** Writes the file `actual`, which errors call `path`. With `permissions` it gets just those, whatever the umask. */
export async function writeAll(
  actual: string,
  flags: string,
  path: string,
  chunks: Chunks,
  permissions?: number,
): Promise<void> {
  const descriptor = callOnDisk("write", path, () => fs.openSync(actual, flags, permissions));
  try {
    if (permissions !== undefined) setPermissions(path, () => fs.fchmodSync(descriptor, permissions));
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length;) {
        at += callOnDisk("write", path, () => fs.writeSync(descriptor, chunk, at, chunk.length - at));
      }
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

export function setLocalTime(path: string, mtime: number | undefined, set = fs.utimesSync): void {
  if (mtime === undefined) return;
  // Half a millisecond more, because the trip through seconds in floating point may round down.
  const time = mtime < 0 ? new Date(mtime) : (mtime + 0.5) / 1000;
  callOnDisk("set the time of", path, () => set(path, new Date(), time));
}

const asideOf = (path: string) => join(dirname(path), `.originfs-${randomId()}.part`);

/**
 * Writes a file aside and renames it, so that `path` never holds a part. A link at `path` is replaced, not followed.
 * With the default mode, it has the permissions of the `old` file, or else those that the umask leaves.
 */
export async function replaceLocal(
  path: string,
  chunks: Chunks,
  { mtime, mode }: Attributes,
  old?: fs.Stats,
): Promise<void> {
  const aside = asideOf(path);
  const inherited = old?.isFile() ? old.mode & 0o777 : undefined;
  try {
    await writeAll(aside, "wx", path, chunks, mode ? outgoingPermissions(mode, false) : inherited);
    setLocalTime(aside, mtime);
    callOnDisk("write", path, () => fs.renameSync(aside, path));
  } catch (error) {
    if (fs.existsSync(aside)) fs.rmSync(aside);
    throw error;
  }
}

/** The same for a link. */
export function replaceWithLink(path: string, target: string, mtime: number | undefined): void {
  const aside = asideOf(path);
  callOnDisk("make the link", path, () => fs.symlinkSync(target, aside));
  try {
    setLocalTime(aside, mtime, fs.lutimesSync);
    callOnDisk("make the link", path, () => fs.renameSync(aside, path));
  } catch (error) {
    fs.unlinkSync(aside);
    throw error;
  }
}

/** Writes to a path that the user named. A link is followed, and a pipe or a device is written to as it is. */
export function writeLocal(volume: Volume, path: string, chunks: Chunks, attributes: Attributes = {}): Promise<void> {
  assertNotStore(volume, path);
  const old = statIfAny(path);
  if (old && !old.isFile()) return writeAll(path, "w", path, chunks);
  return replaceLocal(old ? fs.realpathSync(path) : path, chunks, attributes, old);
}
