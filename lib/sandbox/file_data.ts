import { Fault, isFault, quote } from "../store/fault.ts";
import type { Inode } from "../store/inodes.ts";
import type { Lease } from "./lease.ts";
import { findSandbox, useSandbox } from "./lifetime.ts";
import { assertLockable } from "./locks.ts";
import { describe, notFound, report } from "./paths.ts";
import { charge } from "./quota.ts";
import { modifiedNow } from "./tree.ts";
import type { Volume } from "./volume.ts";

/** The most bytes that one transaction writes. */
export const BATCH_BYTES = 4 * 1024 * 1024;

/** Bytes for one offset. */
export type Run = readonly [at: number, bytes: Uint8Array];

/** Reads as much of `into` as the file has at `at`. Returns how much that was. */
export function readData(volume: Volume, file: Inode, at: number, into: Uint8Array): number {
  const length = Math.max(0, Math.min(into.length, file.size - at));
  try {
    volume.contents.read(file.content, at, into.subarray(0, length));
  } catch (cause) {
    if (!isFault(cause, "damaged")) throw cause;
    throw new Fault("damaged", `${quote(describe(volume, file))} cannot be read. ${cause.message}`, { cause });
  }
  return length;
}

/**
 * Reads from a file as it was when `version` was looked up.
 *
 * @throws {Fault} If it has changed or gone since, rather than mix old bytes with new.
 */
export function readVersion(volume: Volume, version: Inode, at: number, into: Uint8Array): void {
  volume.read(() => {
    const file = volume.inodes.get(version.id);
    if (!file || !findSandbox(volume, file.sandbox)) throw notFound(version.name);
    if (file.version !== version.version) {
      throw new Fault("changed", `${quote(describe(volume, file))} has changed since this File was made`);
    }
    useSandbox(volume, file.sandbox);
    readData(volume, file, at, into);
  });
}

/** Writes runs into a content of `size` bytes. */
export function writeRuns(volume: Volume, content: number, size: number, runs: readonly Run[]): void {
  for (const [at, bytes] of runs) {
    volume.contents.write(content, size, at, bytes);
    size = sizeAfter(size, [[at, bytes]]);
  }
}

export function sizeAfter(size: number, runs: readonly Run[]): number {
  return runs.reduce((most, [at, bytes]) => (bytes.length > 0 ? Math.max(most, at + bytes.length) : most), size);
}

/**
 * Accounts for a change of a file's content to `size` bytes, which the caller makes next, in the same transaction.
 * A caller without a lease is a plain writer, whom an OPFS lock keeps out.
 */
export function recordChange(volume: Volume, file: Inode, size: number, lease?: Lease, content = file.content): Inode {
  const what = () => describe(volume, file);
  if (lease) lease.pay(size - file.size, what);
  else {
    assertLockable(volume, file, "shared");
    charge(volume, useSandbox(volume, file.sandbox), size - file.size, 0, what);
  }
  report(volume, "modified", file);
  return volume.inodes.update(file.id, { content, size, version: file.version + 1, ...modifiedNow(volume, file) });
}

/** Writes into a file in place. */
export function writeData(volume: Volume, file: Inode, runs: readonly Run[], lease?: Lease): Inode {
  const changed = recordChange(volume, file, sizeAfter(file.size, runs), lease);
  writeRuns(volume, file.content, file.size, runs);
  return changed;
}

/** Shortens a file, or lengthens it with a hole. */
export function resizeData(volume: Volume, file: Inode, size: number, lease?: Lease): Inode {
  const changed = recordChange(volume, file, size, lease);
  volume.contents.resize(file.content, file.size, size);
  return changed;
}

/** Gives a file another content, and frees the old one. */
export function replaceData(volume: Volume, file: Inode, content: number, size: number, lease?: Lease): Inode {
  const changed = recordChange(volume, file, size, lease, content);
  if (file.size > 0) volume.contents.free(file.content);
  return changed;
}
