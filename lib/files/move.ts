// Moving an entry within one transaction.
import { Fault, quote } from "../base/mod.ts";
import { adjustUsage, bucketOf, charge, type ReadTransaction, type WriteTransaction } from "../buckets/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import { journalChange } from "./changes.ts";
import { assertUnlocked } from "./file_locks.ts";
import { costOf } from "./kind.ts";
import { checkEntryCount, checkNewName, keyOf, type NameRule } from "./names/names.ts";
import { describe, isWithin, pathOf } from "./names/paths.ts";
import { kindOf } from "./resolve.ts";
import { allEntries, countEntries, lookUp, notEmpty, type OpenTest, pathOfParent, unlink } from "./tree.ts";

/** @throws {Fault} If `source` is a root, or `directory` lies inside it. */
export function assertOutside(tx: ReadTransaction, source: Inode, directory: Inode): void {
  if (source.parent === 0) throw new Fault("invalid-move", "The root of a file system cannot be moved or copied");
  if (isDirectory(source) && isWithin(tx, directory.id, source.id)) {
    throw new Fault("invalid-move", `${quote(describe(tx, source))} cannot go inside itself`);
  }
}

/** @throws {Fault} Unless `source` may replace `target`: a file a file, or a directory an empty one. */
export function assertReplaceable(tx: WriteTransaction, source: Inode, target: Inode, isOpen?: OpenTest): void {
  assertUnlocked(tx, target, isOpen && "shared");
  if (kindOf(source) !== kindOf(target)) {
    const path = quote(describe(tx, target));
    throw new Fault("invalid-move", `${path} is a ${kindOf(target)}, which a ${kindOf(source)} cannot replace`);
  }
  if (isDirectory(target) && target.size > 0) throw notEmpty(describe(tx, target));
}

/** Puts an inode into a directory in which its name is free. The caller accounts for the one it came from. */
export function insertInto(
  tx: WriteTransaction,
  id: number,
  directory: number,
  directoryPath: string,
  name: string,
): Inode {
  const { bottle, size } = tx.inodes.get(directory)!;
  const rule = bucketOf(tx, bottle).names;
  checkNewName(rule, directoryPath, name);
  checkEntryCount(rule, directoryPath, size + 1);
  countEntries(tx, directory, 1);
  return tx.inodes.update(id, { parent: directory, key: keyOf(rule, name), name, ctime: tx.now() });
}

/** The fault for two names that differ here, but not under the rule of the bucket that they are moved to. */
export function namesCollide(path: string, other: string): Fault {
  return new Fault("bad-name", `${quote(path)} and ${quote(other)} would be one name there`);
}

/** Gives a directory's entries the keys of another name rule. */
function rekey(tx: WriteTransaction, entries: Inode[], directoryPath: string, rule: NameRule): void {
  checkEntryCount(rule, directoryPath, entries.length);
  const names = new Map<string, string>();
  for (const { name } of entries) {
    checkNewName(rule, directoryPath, name);
    const key = keyOf(rule, name);
    if (names.has(key)) throw namesCollide(`${directoryPath}/${name}`, names.get(key)!);
    names.set(key, name);
  }
  for (const entry of entries) {
    const key = keyOf(rule, entry.name);
    if (key !== entry.key) tx.inodes.update(entry.id, { key });
  }
}

/** Hands a tree that has just been put into `bottle` over to it: its name rule, its keys and its quota. */
function adopt(tx: WriteTransaction, top: Inode, topPath: string, bottle: number): void {
  const rule = bucketOf(tx, bottle).names;
  let cost = 0;
  const pending = [{ inode: top, path: topPath }];
  while (pending.length > 0) {
    const { inode, path } = pending.pop()!;
    cost += costOf(inode);
    tx.inodes.update(inode.id, { bottle });
    const entries = allEntries(tx, inode);
    rekey(tx, entries, path, rule);
    for (const entry of entries) pending.push({ inode: entry, path: `${path}/${entry.name}` });
  }
  adjustUsage(tx, top.bottle, -cost);
  charge(tx, bottle, cost, 0, () => topPath);
}

/**
 * Moves an entry, replacing a file or an empty directory in its way. Within a bottle the cost does not depend on the
 * size of the tree; into another, every entry is checked against the rules there.
 */
export function moveEntry(
  tx: WriteTransaction,
  source: Inode,
  directory: Inode,
  name: string,
  isOpen?: OpenTest,
): Inode {
  assertOutside(tx, source, directory);
  const directoryPath = pathOfParent(tx, directory);
  const crosses = source.bottle !== directory.bottle;
  assertUnlocked(tx, source, isOpen && !crosses ? "shared" : undefined);
  const target = lookUp(tx, directory, name);
  if (target?.id === source.id && source.name === name) return source;
  if (target && target.id !== source.id) {
    assertReplaceable(tx, source, target, isOpen);
    unlink(tx, target, isOpen);
  }
  const from = { parent: source.parent, path: crosses ? null : pathOf(tx, source)! };
  if (crosses) journalChange(tx, "disappeared", source);
  countEntries(tx, source.parent, -1);
  const placed = insertInto(tx, source.id, directory.id, directoryPath, name);
  if (crosses) adopt(tx, placed, `${directoryPath}/${name}`, directory.bottle);
  const moved = tx.inodes.get(source.id)!;
  journalChange(tx, crosses ? "appeared" : "moved", moved, from);
  return moved;
}
