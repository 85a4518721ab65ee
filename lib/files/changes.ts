// Writing a tree's changes to the journal, and reading them back.
import {
  about,
  assertNotFrozen,
  bucketOf,
  type ReadTransaction,
  recordUse,
  type WriteTransaction,
} from "../buckets/mod.ts";
import { type FileChange, type Inode, isDirectory } from "../store/mod.ts";
import { isWithin, pathOf } from "./names/paths.ts";

/** Records a change that programs can see, and counts it as a use of the bucket. One out of sight is not recorded. */
export function journalChange(
  tx: WriteTransaction,
  kind: FileChange["kind"],
  inode: Inode,
  from?: { parent: number; path: string | null },
): void {
  const bucket = bucketOf(tx, inode.bottle);
  assertNotFrozen(tx, bucket.origin);
  recordUse(tx, bucket);
  const path = pathOf(tx, inode);
  if (path === undefined) return;
  const body = {
    kind,
    inode: inode.id,
    directory: isDirectory(inode),
    parent: inode.parent,
    path,
    oldParent: from?.parent ?? null,
    oldPath: from?.path ?? null,
  };
  tx.journal.add({ type: "file", ...about(tx, bucket), body });
}

/** The changes after a point in the journal to the entries below `top`. Undefined if some have been trimmed. */
export function changesBelow(tx: ReadTransaction, top: Inode, since: number): FileChange[] | undefined {
  const bucket = bucketOf(tx, top.bottle).id;
  if (tx.journal.hasLost(since, bucket)) return undefined;
  const isBelow = (directory: number | null) => directory !== null && isWithin(tx, directory, top.id);
  const changes = tx.journal.since(since, bucket).flatMap((entry) => entry.type === "file" ? [entry.body] : []);
  return changes.filter((change) => isBelow(change.parent) || isBelow(change.oldParent));
}
