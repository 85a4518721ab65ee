// Writing a tree's changes to the journal, and reading them back.
import { assertNotFrozen, bucketOf, recordUse, type Transaction } from "../buckets/mod.ts";
import { type Change, type Inode, isDirectory, type JournalEntry } from "../store/mod.ts";
import { isWithin, pathOf } from "./paths.ts";

/** Records a change that programs can see, and counts it as a use of the bucket. One out of sight is not recorded. */
export function journalChange(
  tx: Transaction,
  kind: Change["kind"],
  inode: Inode,
  from?: { parent: number; path: string | null },
): void {
  const bucket = bucketOf(tx, inode.bottle);
  assertNotFrozen(tx, bucket.origin);
  recordUse(tx, bucket);
  const path = pathOf(tx, inode);
  if (path === undefined) return;
  tx.journal.add({
    bucket: bucket.id,
    kind,
    inode: inode.id,
    directory: isDirectory(inode) ? 1 : 0,
    parent: inode.parent,
    path,
    old_parent: from?.parent ?? null,
    old_path: from?.path ?? null,
  });
}

/** The changes after a point in the journal to the entries below `top`. Undefined if some have been trimmed. */
export function changesBelow(tx: Transaction, top: Inode, since: number): JournalEntry[] | undefined {
  const bucket = bucketOf(tx, top.bottle).id;
  if (tx.journal.hasLost(since, bucket)) return undefined;
  const isBelow = (directory: number | null) => directory !== null && isWithin(tx, directory, top.id);
  return tx.journal.since(since, bucket).filter((change) => isBelow(change.parent) || isBelow(change.old_parent));
}
