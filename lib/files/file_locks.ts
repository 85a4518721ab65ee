// The lock rule, applied to a tree: a lock on a file also holds the directories above it in place.
import { quote } from "../base/mod.ts";
import { assertAdmits, assertLockable, type LockMode, type WriteTransaction } from "../buckets/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import { describe } from "./names/paths.ts";

/** @throws {Fault} If a live holder has a lock on the entry itself that does not admit `mode`. */
export function assertFileLockable(tx: WriteTransaction, inode: Inode, mode: LockMode | undefined): void {
  assertLockable(tx, inode.bottle, inode.id, mode, () => quote(describe(tx, inode)));
}

/**
 * Checks that an entry can be moved, replaced or removed, by a caller to whom locks of the mode `tolerated` are no bar.
 *
 * @throws {Fault} If a live holder has a lock on it, or on anything below it.
 */
export function assertUnlocked(tx: WriteTransaction, inode: Inode, tolerated?: LockMode): void {
  assertFileLockable(tx, inode, tolerated);
  if (!isDirectory(inode) || inode.size === 0) return;
  for (const lock of tx.locks.below(inode.bottle, inode.id)) {
    assertAdmits(tx, lock, tolerated, () => `A file in ${quote(describe(tx, inode))}`);
  }
}
