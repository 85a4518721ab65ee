// The one form in which trees are compared and copied, whether they are live or kept.

import { type Inode, isDirectory } from "../store/mod.ts";

/** An entry, kept or live. In a list of them, a directory comes just before all that is below it. */
export interface Listed {
  /** Its inode's, which a rename leaves as it is. */
  readonly id: number;
  readonly name: string;
  /** 0 for the root, 1 for its entries, and so on. */
  readonly depth: number;
  readonly isDirectory: boolean;
  /** A file's bytes, or a directory's number of entries. */
  readonly size: number;
  readonly content: number;
  readonly mtime: number;
  readonly nanos: number;
  readonly mode: number;
  /** If two files have the same, they have the same bytes. */
  readonly version: string;
  /** For a live entry, and for a kept one that has not changed. */
  readonly inode?: Inode;
}

/** An entry that knows its parent instead of its depth. */
export type TreeEntry = Omit<Listed, "depth"> & { readonly parent: number };

export function listedInode(inode: Inode): TreeEntry {
  const { id, parent, name, size, content, mtime, nanos, mode } = inode;
  const version = `${id}.${inode.version}`;
  return { id, parent, name, isDirectory: isDirectory(inode), size, content, mtime, nanos, mode, version, inode };
}

/** Lists a tree of any depth. */
export function* depthFirst(
  top: TreeEntry,
  childrenOf: (entry: TreeEntry) => TreeEntry[],
): Generator<Listed, void> {
  const pending = [{ entry: top, depth: 0 }];
  while (pending.length > 0) {
    const { entry, depth } = pending.pop()!;
    yield { ...entry, depth };
    for (const child of childrenOf(entry)) pending.push({ entry: child, depth: depth + 1 });
  }
}
