// Adding and removing the entries of a tree.
import { Fault, Pager, quote } from "../base/mod.ts";
import {
  adjustUsage,
  bucketOf,
  charge,
  ENTRY_COST,
  type ReadTransaction,
  reduceCredit,
  type Volume,
  type WriteTransaction,
} from "../buckets/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import { journalChange } from "./changes.ts";
import { assertUnlocked } from "./file_locks.ts";
import { costOf, destroy, detach, FILES, initialFields, unlinkedTree } from "./kind.ts";
import { checkEntryCount, checkNewName, couldExist, keyOf } from "./names/names.ts";
import { describe, notFound, pathOf, wrongType } from "./names/paths.ts";

/** Removing a tree of up to this many entries reports each of them, as Chromium does; a larger one, only its top. */
const REPORTED_ENTRIES = 256;
/** Likewise for a tree at a path longer than this, since each report repeats the path. */
const REPORTED_PATH_LENGTH = 4096;

/**
 * Given by a caller with POSIX semantics, for whom an open file can be renamed and unlinked. It says which files the
 * caller has open; those outlive their names.
 */
export type OpenTest = (inode: number) => boolean;

/** A modification time. */
export type Time = Pick<Inode, "mtime" | "nanos">;

/** A time rounded down to a whole millisecond, and brought within the range of a Date. */
export function clampTime(milliseconds: number): number {
  return Math.max(-8.64e15, Math.min(Math.floor(milliseconds), 8.64e15));
}

/** A time in milliseconds as the store keeps it, unless no Date could hold it. */
export function toTime(milliseconds: number | undefined): Time | undefined {
  return Math.abs(milliseconds ?? NaN) <= 8.64e15 ? { mtime: Math.floor(milliseconds!), nanos: 0 } : undefined;
}

/** The times for a change made now. Changes within one millisecond still get distinct ones. */
export function modifiedNow(tx: ReadTransaction, old: Time): Pick<Inode, "mtime" | "nanos" | "ctime"> {
  const now = tx.now();
  return { mtime: now, nanos: now === old.mtime ? Math.min(old.nanos + 1000, 999_999) : 0, ctime: now };
}

/** Records that a directory has gained or lost entries. */
export function countEntries(tx: WriteTransaction, id: number, added: number): void {
  const directory = tx.inodes.get(id)!;
  tx.inodes.update(id, { size: directory.size + added, ...modifiedNow(tx, directory) });
}

/** The entry that `name` means under the bucket's rule. */
export function lookUp(tx: ReadTransaction, directory: Inode, name: string): Inode | undefined {
  if (!isDirectory(directory) || directory.size === 0 || !couldExist(name)) return undefined;
  return tx.inodes.child(directory.id, keyOf(bucketOf(tx, directory.bottle).names, name));
}

/** A directory's entries, a page at a time. `find` gives the directory anew for each page. */
export function listDirectory(volume: Volume, find: (tx: ReadTransaction) => Inode): Pager<Inode> {
  return new Pager((last, limit) => volume.read((tx) => tx.inodes.children(find(tx).id, last?.key ?? "", limit)));
}

/** All of a directory's entries at once. */
export function allEntries(tx: ReadTransaction, directory: Inode): Inode[] {
  return isDirectory(directory) ? tx.inodes.children(directory.id, "", directory.size) : [];
}

/** An entry and all that is below it, each directory before its entries; undefined if they are more than `limit`. */
export function smallTree(tx: ReadTransaction, top: Inode, limit: number): Inode[] | undefined {
  const all = [top];
  for (const inode of all) {
    if (!isDirectory(inode) || inode.size === 0) continue;
    if (all.length + inode.size > limit) return undefined;
    all.push(...allEntries(tx, inode));
  }
  return all;
}

/**
 * The path of a directory that is about to gain an entry.
 *
 * @throws {Fault} If it is a file, or has been removed.
 */
export function pathOfParent(tx: ReadTransaction, directory: Inode): string {
  const path = pathOf(tx, directory);
  if (path === undefined) throw notFound(directory.name);
  if (!isDirectory(directory)) throw wrongType(directory, path);
  return path;
}

/**
 * The key for a new entry of a directory that has this many so far.
 *
 * @throws {Fault} If the name rule refuses it, or the name is taken.
 */
export function keyForNewEntry(
  tx: ReadTransaction,
  directory: Inode,
  directoryPath: string,
  name: string,
  entries = directory.size,
): string {
  const rule = bucketOf(tx, directory.bottle).names;
  checkNewName(rule, directoryPath, name);
  const key = keyOf(rule, name);
  const taken = entries > 0 && tx.inodes.child(directory.id, key);
  if (taken) {
    const spelling = taken.name === name ? "" : ` as ${quote(taken.name)}`;
    throw new Fault("exists", `${quote(`${directoryPath}/${name}`)} already exists${spelling}`);
  }
  checkEntryCount(rule, directoryPath, entries + 1);
  return key;
}

/**
 * Adds an empty file or directory under the name rule, without charging or reporting it. `directoryPath` is where the
 * directory is, or will be once it is published.
 */
export function addEntry(
  tx: WriteTransaction,
  directory: Inode,
  directoryPath: string,
  name: string,
  asDirectory: boolean,
  mode = 0,
): Inode {
  const key = keyForNewEntry(tx, directory, directoryPath, name);
  countEntries(tx, directory.id, 1);
  const id = tx.ids.next();
  const content = asDirectory ? 0 : id;
  return tx.inodes.insert({
    id,
    parent: directory.id,
    key,
    name,
    bottle: directory.bottle,
    content,
    ...initialFields(tx),
    mode,
  });
}

/** Creates an empty file or directory. */
export function createEntryIn(
  tx: WriteTransaction,
  directory: Inode,
  name: string,
  asDirectory: boolean,
  mode = 0,
): Inode {
  const directoryPath = pathOfParent(tx, directory);
  const inode = addEntry(tx, directory, directoryPath, name, asDirectory, mode);
  charge(tx, inode.bottle, ENTRY_COST, 0, () => `${directoryPath}/${name}`);
  journalChange(tx, "appeared", inode);
  return inode;
}

/** Takes an entry out of its directory and lets go of it, unreported and unchecked. */
export function unlink(tx: WriteTransaction, inode: Inode, isOpen?: OpenTest): void {
  countEntries(tx, inode.parent, -1);
  // Only a caller with POSIX semantics can unlink a file that a writer has locked.
  if (isOpen) reduceCredit(tx, inode.bottle, inode.id, 0);
  if (isOpen?.(inode.id)) tx.unlinked.keep(unlinkedTree(detach(tx, inode)), tx.holders.announce());
  else if (isDirectory(inode) && inode.size > 0) tx.unlinked.discard(unlinkedTree(detach(tx, inode)));
  else destroy(tx, inode);
}

/** Lets go of a file that was unlinked while open. */
export function dropUnlinked(tx: WriteTransaction, id: number): void {
  const file = tx.inodes.get(id);
  if (file && tx.unlinked.take(unlinkedTree(file), tx.holders.self)) destroy(tx, file);
}

function journalRemoval(tx: WriteTransaction, top: Inode): void {
  const hasEntries = isDirectory(top) && top.size > 0;
  const isListed = hasEntries && describe(tx, top).length <= REPORTED_PATH_LENGTH;
  const removed = (isListed && smallTree(tx, top, REPORTED_ENTRIES)) || [top];
  for (const inode of removed.reverse()) journalChange(tx, "disappeared", inode);
}

export function notEmpty(path: string): Fault {
  return new Fault("not-empty", `The directory ${quote(path)} is not empty`);
}

/** Removes an entry. A tree of any size goes at once; the collector frees it afterwards. */
export function removeEntry(tx: WriteTransaction, inode: Inode, recursive: boolean, isOpen?: OpenTest): void {
  if (inode.parent === 0) throw new Fault("invalid-move", "The root of a file system cannot be removed");
  assertUnlocked(tx, inode, isOpen && "shared");
  if (!recursive && isDirectory(inode) && inode.size > 0) throw notEmpty(describe(tx, inode));
  journalRemoval(tx, inode);
  unlink(tx, inode, isOpen);
  tx.outcome.removed += costOf(inode);
}

/** Removes all that is in a root: entry by entry if there is little, or else by giving the bottle a new root. */
export function emptyRoot(tx: WriteTransaction, root: Inode): void {
  assertUnlocked(tx, root);
  if (smallTree(tx, root, 2 * REPORTED_ENTRIES)) {
    for (const entry of allEntries(tx, root)) removeEntry(tx, entry, true);
    return;
  }
  journalChange(tx, "emptied", root);
  tx.catalog.saveBottle({ ...tx.catalog.bottleById(root.bottle)!, root: FILES.createRoot(tx, root.bottle) });
  // A root is free, but the collector gives back the cost of every inode that it frees.
  adjustUsage(tx, root.bottle, ENTRY_COST);
  tx.unlinked.discard(unlinkedTree(root));
  tx.outcome.removed += ENTRY_COST;
}

/** Sets the mode or the access time. */
export function setAttributes(tx: WriteTransaction, inode: Inode, change: { mode?: number; atime?: number }): Inode {
  journalChange(tx, "modified", inode);
  const atime = change.atime === undefined ? undefined : clampTime(change.atime);
  return tx.inodes.update(inode.id, { ...change, atime, ctime: tx.now() });
}

/** Sets the modification time, as far as a Date can hold it. */
export function setTime(tx: WriteTransaction, inode: Inode, { mtime, nanos }: Time): Inode {
  journalChange(tx, "modified", inode);
  return tx.inodes.update(inode.id, { mtime: clampTime(mtime), nanos, ctime: tx.now() });
}
