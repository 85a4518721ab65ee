// Files as a kind of storage: how a bottle of them begins, and how their garbage is freed.
import { BATCH_MS, deadlineIn } from "../base/mod.ts";
import { adjustUsage, ENTRY_COST, type StorageKind, type WriteTransaction } from "../buckets/mod.ts";
import { type Inode, type InodeFields, isDirectory, type UnlinkedItem } from "../store/mod.ts";
import { freeExtents } from "./data/placement.ts";

const COLLECT_ENTRIES = 128;

export const FILES: StorageKind = {
  name: "files",
  comesWithBucket: true,
  createRoot: (tx, bottle) => createTop(tx, bottle).id,
  collect: collectTree,
};

/** What an entry costs in quota. */
export function costOf(inode: Inode): number {
  return ENTRY_COST + (isDirectory(inode) ? 0 : inode.size);
}

/** The fields of an entry that is made now, and has nothing in it. */
export function initialFields(
  tx: WriteTransaction,
): Omit<InodeFields, "id" | "parent" | "key" | "name" | "bottle" | "content"> {
  const now = tx.now();
  return { size: 0, version: 0, mtime: now, nanos: 0, ctime: now, born: now, atime: null, mode: 0 };
}

/** Makes a directory with no name and no parent. */
export function createTop(tx: WriteTransaction, bottle: number): Inode {
  const id = tx.ids.next();
  return tx.inodes.insert({ id, parent: 0, key: `${id}`, name: "", bottle, content: 0, ...initialFields(tx) });
}

/** A tree that no path reaches, as an entry of the list of unlinked data. */
export function unlinkedTree({ id, bottle }: Pick<Inode, "id" | "bottle">, billed = true): UnlinkedItem {
  return { kind: FILES.name, id, bottle, billed: Number(billed) };
}

/** Deletes a file or an empty directory that has left its parent. */
export function destroy(tx: WriteTransaction, inode: Inode, billed = true): void {
  tx.inodes.delete(inode);
  if (billed) adjustUsage(tx, inode.bottle, -costOf(inode));
  if (!isDirectory(inode)) freeExtents(tx, inode);
}

/** Takes an inode out of its directory, to be the top of an unlinked tree. The caller adjusts the directory. */
export function detach(tx: WriteTransaction, inode: Inode): Inode {
  return tx.inodes.update(inode.id, { parent: 0, key: `${inode.id}` });
}

/** Subdirectories become garbage of their own, so that no depth needs a stack. */
function collectTree(tx: WriteTransaction, garbage: UnlinkedItem): boolean {
  const billed = garbage.billed === 1;
  const top = tx.inodes.get(garbage.id);
  if (!top) return true;
  const children = isDirectory(top) ? tx.inodes.children(top.id, "", COLLECT_ENTRIES) : [];
  const isOverdue = deadlineIn(BATCH_MS / 2);
  let freed = 0;
  for (const child of children) {
    if (isDirectory(child) && child.size > 0) tx.unlinked.discard(unlinkedTree(detach(tx, child), billed));
    else destroy(tx, child, billed);
    freed++;
    if (isOverdue()) break;
  }
  const isEmpty = freed === children.length && freed < COLLECT_ENTRIES;
  if (isEmpty) destroy(tx, top, billed);
  else tx.inodes.update(top.id, { size: top.size - freed });
  return isEmpty;
}
