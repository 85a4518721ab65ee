import { Fault, quote } from "../store/fault.ts";
import { type Inode, isDirectory } from "../store/inodes.ts";
import { useSandbox } from "./lifetime.ts";
import { assertUnlocked } from "./locks.ts";
import { checkEntryCount, checkNewName, couldExist, keyOf } from "./names.ts";
import { describe, notFound, pathOf, report, wrongType } from "./paths.ts";
import { charge, costOf, ENTRY_COST } from "./quota.ts";
import { destroy, detach } from "./reclaim.ts";
import type { Volume } from "./volume.ts";

/** Removing a tree of up to this many entries reports each of them, as Chromium does; a larger one, only its top. */
const REPORTED_ENTRIES = 256;

/**
 * Given by a caller with POSIX semantics, for whom an open file can be renamed and unlinked. It says which files the
 * caller has open; those outlive their names.
 */
export type OpenTest = (inode: number) => boolean;

/** A modification time. */
export type Time = Pick<Inode, "mtime" | "nanos">;

/** The nearest whole millisecond that a Date can hold. */
export function clampTime(milliseconds: number): number {
  return Math.max(-8.64e15, Math.min(Math.floor(milliseconds), 8.64e15));
}

/** The times for a change made now. Changes within one millisecond still get distinct ones. */
export function modifiedNow(volume: Volume, old: Time): Pick<Inode, "mtime" | "nanos" | "ctime"> {
  const now = volume.now();
  return { mtime: now, nanos: now === old.mtime ? Math.min(old.nanos + 1000, 999_999) : 0, ctime: now };
}

/** Records that a directory has gained or lost entries. */
export function countEntries(volume: Volume, id: number, added: number): void {
  const directory = volume.inodes.get(id)!;
  volume.inodes.update(id, { size: directory.size + added, ...modifiedNow(volume, directory) });
}

/** The entry that `name` means under the sandbox's rule. */
export function lookUp(volume: Volume, directory: Inode, name: string): Inode | undefined {
  if (!isDirectory(directory) || directory.size === 0 || !couldExist(name)) return undefined;
  return volume.inodes.child(directory.id, keyOf(useSandbox(volume, directory.sandbox).names, name));
}

/**
 * The path of a directory that is about to gain an entry.
 *
 * @throws {Fault} If it is a file, or has been removed.
 */
export function pathOfParent(volume: Volume, directory: Inode): string {
  const path = pathOf(volume, directory);
  if (path === undefined) throw notFound(directory.name);
  if (!isDirectory(directory)) throw wrongType(directory, path);
  return path;
}

/** Adds an empty file or directory, unreported. `directoryPath` is where the directory is, or will be once published. */
export function addEntry(
  volume: Volume,
  directory: Inode,
  directoryPath: string,
  name: string,
  asDirectory: boolean,
): Inode {
  const sandbox = useSandbox(volume, directory.sandbox);
  const path = `${directoryPath}/${name}`;
  checkNewName(sandbox.names, directoryPath, name);
  const key = keyOf(sandbox.names, name);
  const taken = directory.size > 0 && volume.inodes.child(directory.id, key);
  if (taken) {
    throw new Fault("exists", `${quote(path)} already exists${taken.name === name ? "" : ` as ${quote(taken.name)}`}`);
  }
  checkEntryCount(sandbox.names, directoryPath, directory.size + 1);
  charge(volume, sandbox, ENTRY_COST, 0, () => path);
  countEntries(volume, directory.id, 1);
  const id = volume.ids.next();
  const now = volume.now();
  const fields = { content: asDirectory ? 0 : id, size: 0, version: 0, mtime: now, nanos: 0, ctime: now };
  return volume.inodes.insert({ id, parent: directory.id, key, name, sandbox: sandbox.id, ...fields });
}

/** Creates an empty file or directory. */
export function create(volume: Volume, directory: Inode, name: string, asDirectory: boolean): Inode {
  const inode = addEntry(volume, directory, pathOfParent(volume, directory), name, asDirectory);
  report(volume, "appeared", inode);
  return inode;
}

/** Takes an entry out of its directory and lets go of it, unreported and unchecked. */
export function unlink(volume: Volume, inode: Inode, isOpen?: OpenTest): void {
  countEntries(volume, inode.parent, -1);
  if (isOpen?.(inode.id)) detach(volume, inode, volume.holders.announce());
  else if (isDirectory(inode) && inode.size > 0) detach(volume, inode);
  else destroy(volume, inode);
}

/** Lets go of a file that was unlinked while open. */
export function dropUnlinked(volume: Volume, id: number): void {
  if (volume.loose.take("inode", id, volume.holders.self)) destroy(volume, volume.inodes.get(id)!);
}

function reportRemoval(volume: Volume, top: Inode): void {
  const all = [top];
  for (let i = 0; i < all.length; i++) {
    if (!isDirectory(all[i]) || all[i].size === 0) continue;
    if (all.length + all[i].size > REPORTED_ENTRIES) return report(volume, "disappeared", top);
    all.push(...volume.inodes.children(all[i].id, "", REPORTED_ENTRIES));
  }
  for (const inode of all.reverse()) report(volume, "disappeared", inode);
}

export function notEmpty(path: string): Fault {
  return new Fault("not-empty", `The directory ${quote(path)} is not empty`);
}

/** Removes an entry. A tree of any size goes at once; the collector frees it afterwards. */
export function remove(volume: Volume, inode: Inode, recursive: boolean, isOpen?: OpenTest): void {
  if (inode.parent === 0) throw new Fault("invalid-move", "The root of a file system cannot be removed");
  useSandbox(volume, inode.sandbox);
  assertUnlocked(volume, inode, isOpen && "shared");
  if (!recursive && isDirectory(inode) && inode.size > 0) throw notEmpty(describe(volume, inode));
  reportRemoval(volume, inode);
  unlink(volume, inode, isOpen);
  volume.removed += costOf(inode);
}

/** Sets the modification time, as far as a Date can hold it. */
export function setTime(volume: Volume, inode: Inode, time: Time): Inode {
  const { nanos } = time;
  const mtime = clampTime(time.mtime);
  useSandbox(volume, inode.sandbox);
  report(volume, "modified", inode);
  return volume.inodes.update(inode.id, { mtime, nanos, ctime: volume.now() });
}
