import { Fault, quote } from "../store/fault.ts";
import { type Inode, isDirectory } from "../store/inodes.ts";
import type { Change } from "../store/journal.ts";
import type { Volume } from "./volume.ts";

/** The names that lead from a sandbox's root to an entry. */
export type Path = readonly string[];

/** "/a/b", or "/" for the root. */
export function formatPath(path: Path): string {
  return `/${path.join("/")}`;
}

/** Whether `path` is `ancestor` or lies below it. */
export function startsWith(path: Path, ancestor: Path): boolean {
  return ancestor.length <= path.length && ancestor.every((name, i) => name === path[i]);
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
export function pathOf(volume: Volume, inode: Inode): string | undefined {
  let path = "";
  let at: Inode | undefined = inode;
  for (; at && at.parent !== 0; at = volume.inodes.get(at.parent)) path = `/${at.name}${path}`;
  return at?.id === inode.sandbox ? path : undefined;
}

/** An inode's path, for a message. */
export function describe(volume: Volume, inode: Inode): string {
  return (pathOf(volume, inode) ?? inode.name) || "/";
}

/** Whether the inode `id` is, or lies below, the given ancestor or one that passes the given test. */
export function isWithin(volume: Volume, id: number, ancestor: number | ((id: number) => boolean)): boolean {
  const isAncestor = typeof ancestor === "number" ? (id: number) => id === ancestor : ancestor;
  while (id !== 0 && !isAncestor(id)) id = volume.inodes.get(id)?.parent ?? 0;
  return id !== 0;
}

/** Writes a change to the journal, unless the inode is out of sight. */
export function report(
  volume: Volume,
  kind: Change["kind"],
  inode: Inode,
  from?: { parent: number; path: string },
): void {
  const path = pathOf(volume, inode);
  if (path === undefined) return;
  volume.journal.add({
    sandbox: inode.sandbox,
    kind,
    inode: inode.id,
    directory: isDirectory(inode) ? 1 : 0,
    parent: inode.parent,
    path,
    old_parent: from?.parent ?? null,
    old_path: from?.path ?? null,
  });
}
