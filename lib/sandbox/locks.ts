import { Fault, quote } from "../store/fault.ts";
import { type Inode, isDirectory } from "../store/inodes.ts";
import type { LockRecord } from "../store/lock_table.ts";
import { describe, isWithin } from "./paths.ts";
import { releaseHolder } from "./reclaim.ts";
import type { Volume } from "./volume.ts";

/**
 * The five modes of OPFS, and two of ours. `"shared"` is a writer that locks out no other plain writer: a file open on
 * the mount, or a large FileWriter write. `"pin"` only keeps a sandbox from eviction.
 */
export type LockMode = "readwrite" | "read-only" | "readwrite-unsafe" | "exclusive" | "siloed" | "shared" | "pin";

const HOLDERS: Record<string, string> = {
  "readwrite": "a sync access handle",
  "read-only": "a read-only sync access handle",
  "readwrite-unsafe": "a readwrite-unsafe sync access handle",
  "exclusive": "an exclusive writable stream",
  "siloed": "a writable stream",
  "shared": "a writer on the mount or a FileWriter",
};

/** Whether two locks can be held on one file at once. */
function compatible(held: string, wanted: LockMode | undefined): boolean {
  return held === "pin" || wanted === "pin" || (held === wanted && held !== "readwrite" && held !== "exclusive");
}

/** The fault for an operation that a lock stands in the way of. */
export class LockedFault extends Fault {
  /** The mode of that lock. */
  readonly mode: string;

  constructor(path: string, mode: string) {
    super("locked", `${quote(path)} is in use by ${HOLDERS[mode]}`);
    this.mode = mode;
  }
}

function refuseAny(volume: Volume, blocking: LockRecord[]): void {
  for (const { holder, inode, mode } of blocking) {
    if (volume.holders.isAlive(holder)) throw new LockedFault(describe(volume, volume.inodes.get(inode)!), mode);
    releaseHolder(volume, holder);
  }
}

/** @throws {Fault} If a live holder has a lock on the file that cannot be held together with `mode`. */
export function assertLockable(volume: Volume, file: Inode, mode: LockMode): void {
  refuseAny(volume, volume.locks.on(file.id).filter((lock) => !compatible(lock.mode, mode)));
}

/**
 * Checks that an entry can be moved, replaced or removed, by a caller to whom locks of the mode `tolerated` are no bar.
 *
 * @throws {Fault} If a live holder has a lock on it, or on anything below it.
 */
export function assertUnlocked(volume: Volume, inode: Inode, tolerated?: LockMode): void {
  const locks = isDirectory(inode) && inode.size > 0 ? volume.locks.in(inode.sandbox) : volume.locks.on(inode.id);
  refuseAny(
    volume,
    locks.filter((lock) => !compatible(lock.mode, tolerated) && isWithin(volume, lock.inode, inode.id)),
  );
}
