// A bottle of files as a checkpoint keeps it: a space of records, whose long parts share the files' chunks.
//
// A checkpoint's space has only the inodes that have changed since, as kept_tree.ts reads them. A copy from another
// store is a list instead: a record has its entry's name and depth, and its key is its number in a walk of the tree.
// Format 2's checkpoints are such lists too, with whole paths as keys.

import type { ReadTransaction, StorageKind, WriteTransaction } from "../buckets/mod.ts";
import { costOf, keyOf, type NameRule } from "../files/mod.ts";
import {
  END,
  isKeptWhole,
  type LooseRecord,
  newRecord,
  recordKind,
  recordsIn,
  ROOT_SLOT,
  unescapeText,
} from "../records/mod.ts";
import { KeptTree, liveChildren } from "./kept_tree.ts";
import { depthFirst, type Listed, listedInode } from "./listed.ts";

export const KEPT_FILES: StorageKind = recordKind("kept-files");

/** Keys are numbers in base 36, padded to this length so that they sort. */
const KEY_LENGTH = 7;

/** Where a tree is kept. */
export interface KeptFiles {
  /** The space. */
  readonly root: number;
  /** The inode at its top. A list has none. */
  readonly top?: number;
}

/** A live tree. */
export function liveEntries(tx: ReadTransaction, root: number): Iterable<Listed> {
  return depthFirst(listedInode(tx.inodes.get(root)!), (entry) => liveChildren(tx, entry));
}

/** The depth and the name of an entry that format 2 has kept under its path. */
function placeOfPath(key: string): [depth: number, name: string] {
  const names = key.split(END).slice(0, -1);
  return [names.length, unescapeText(names.at(-1) ?? "")];
}

function* listEntries(tx: ReadTransaction, space: number): Generator<Listed, void> {
  for (const { key, value, content } of recordsIn(tx, space, ROOT_SLOT)) {
    const [isDirectory, size, mtime, nanos, version, ...place] = JSON.parse(value as string);
    const [depth, name, mode = 0] = place.length > 0 ? place : placeOfPath(key);
    yield { id: parseInt(version), name, depth, content, isDirectory, size, mtime, nanos, mode, version };
  }
}

function keptEntries(tx: ReadTransaction, { root, top }: KeptFiles): Iterable<Listed> {
  return top === undefined ? listEntries(tx, root) : new KeptTree(tx, root, top).entries();
}

/** A kept tree and the live one below `root`, if there are such. What is known to be the same may be left out of both. */
export function treesToCompare(
  tx: ReadTransaction,
  kept: KeptFiles | undefined,
  root: number | undefined,
): Iterable<Listed>[] {
  const live = root ? liveEntries(tx, root) : [];
  if (kept?.top === undefined) return [kept ? listEntries(tx, kept.root) : [], live];
  const tree = new KeptTree(tx, kept.root, kept.top);
  return root && tree.leadsTo(root) ? tree.withoutUnchanged() : [tree.entries(), live];
}

/** The record of the entry that has this number in a walk of its tree. */
export function keptRecord(number: number, entry: Listed, bytes: Parameters<typeof newRecord>[2]): LooseRecord {
  const { name, depth, isDirectory, size, mtime, nanos, mode, version } = entry;
  const key = number.toString(36).padStart(KEY_LENGTH, "0");
  const value = JSON.stringify([isDirectory, size, mtime, nanos, version, depth, name, mode]);
  return { ...newRecord(key, value, bytes), staysInRow: true };
}

/** Keeps a live tree for the origin's checkpoint of that `number`. Mostly that takes a time which does not depend on it. */
export function keepFiles(
  tx: WriteTransaction,
  { root, used }: { root: number; used: number },
  number: number,
): KeptFiles {
  // Older checkpoints may rely on a removed tree that the collector has yet to reach, and a whole copy would lack it.
  const isWhole = isKeptWhole(used, number) && !tx.unlinked.nextGarbage();
  const whole = isWhole ? Array.from(liveEntries(tx, root), ({ inode }) => inode!) : undefined;
  return { root: tx.keptInodes.begin(tx.inodes.get(root)!.bottle, whole), top: root };
}

/** Makes a tree for a bottle from a kept one. Returns its root, and what it costs. */
export function restoreFiles(
  tx: WriteTransaction,
  kept: KeptFiles,
  bottle: number,
  rule: NameRule,
): { root: number; used: number } {
  const ctime = tx.now();
  const copies: [number, number][] = [];
  /** The directories that lead to the entry at hand. */
  const trail: number[] = [];
  let used = 0;
  for (const entry of keptEntries(tx, kept)) {
    const { name, depth, isDirectory, size, content, mtime, nanos, mode } = entry;
    const id = tx.ids.next();
    trail[depth] = id;
    const place = depth === 0 ? { parent: 0, key: `${id}` } : { parent: trail[depth - 1], key: keyOf(rule, name) };
    const inode = tx.inodes.insert({
      id,
      ...place,
      name,
      bottle,
      content: isDirectory ? 0 : id,
      size,
      version: 0,
      mtime,
      nanos,
      ctime,
      born: ctime,
      atime: null,
      mode,
    });
    if (entry.inode?.isInline) tx.extents.addFromInode(entry.inode, id);
    else if (content) copies.push([content, id]);
    if (depth > 0) used += costOf(inode);
  }
  tx.extents.shareAll(copies);
  return { root: trail[0], used };
}
