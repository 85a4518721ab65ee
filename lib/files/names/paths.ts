// Paths, and the way from an inode up to its root.
import { Fault, quote } from "../../base/mod.ts";
import type { ReadTransaction } from "../../buckets/mod.ts";
import { type Inode, isDirectory } from "../../store/mod.ts";

/** The names that lead from a file system's root to an entry. */
export type Path = readonly string[];

/** "/a/b", or "/" for the root. */
export function formatPath(path: Path): string {
  return `/${path.join("/")}`;
}

/** Whether `path` is `ancestor` or lies below it. */
export function startsWith(path: Path, ancestor: Path): boolean {
  return ancestor.length <= path.length && ancestor.every((name, i) => name === path[i]);
}

/** The steps of a path as the journal spells it: "/a/b", or "" for the root. */
export function stepsOf(text: string): Path {
  return text.split("/").slice(1);
}

export function notFound(path: string): Fault {
  return new Fault("not-found", `${quote(path)} does not exist`);
}

/** The fault for an entry of the other type than the one wanted. */
export function wrongType(inode: Inode, path: string): Fault {
  return isDirectory(inode)
    ? new Fault("is-a-directory", `${quote(path)} is a directory, not a file`)
    : new Fault("not-a-directory", `${quote(path)} is a file, not a directory`);
}

/** "/a/b" for an inode, "" for a root, and undefined if no path reaches it any more. */
export function pathOf(tx: ReadTransaction, inode: Inode): string | undefined {
  const { top, path } = tx.inodes.ancestryOf(inode);
  return top !== undefined && top === tx.catalog.bottleById(inode.bottle)?.root ? path : undefined;
}

/** An inode's path, for a message. */
export function describe(tx: ReadTransaction, inode: Inode): string {
  return (pathOf(tx, inode) ?? inode.name) || "/";
}

/** Whether the inode `id` is, or lies below, the given ancestor or one that passes the given test. */
export function isWithin(tx: ReadTransaction, id: number, ancestor: number | ((id: number) => boolean)): boolean {
  const isAncestor = typeof ancestor === "number" ? (id: number) => id === ancestor : ancestor;
  while (id !== 0 && !isAncestor(id)) id = tx.inodes.get(id)?.parent ?? 0;
  return id !== 0;
}
