// A bottle of files as a checkpoint keeps it: one record for each entry, whose long part shares the file's chunks.
//
// A record has its entry's name and depth, and its key is its number in a walk of the tree. With whole paths as keys, as
// format 2 had them, a deep tree took the square of its size.

import type { ReadTransaction, StorageKind, WriteTransaction } from "../buckets/mod.ts";
import { allEntries, costOf, inExtents, keyOf, type NameRule } from "../files/mod.ts";
import {
  END,
  type LooseRecord,
  newRecord,
  putRecord,
  recordKind,
  recordsIn,
  ROOT_SLOT,
  unescapeText,
} from "../records/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";

export const KEPT_FILES: StorageKind = recordKind("kept-files");

/** Keys are numbers in base 36, padded to this length so that they sort. */
const KEY_LENGTH = 7;

/** An entry, kept or live. In a list of them, a directory comes just before all that is below it. */
export interface Listed {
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
  /** Only for a live entry. */
  readonly inode?: Inode;
}

/** A live tree. */
export function* liveEntries(tx: ReadTransaction, root: number): Generator<Listed, void> {
  const pending = [{ inode: tx.inodes.get(root)!, depth: 0 }];
  while (pending.length > 0) {
    const { inode, depth } = pending.pop()!;
    const { id, name, size, content, mtime, nanos, mode } = inode;
    const version = `${id}.${inode.version}`;
    yield { name, depth, isDirectory: isDirectory(inode), size, content, mtime, nanos, mode, version, inode };
    for (const child of allEntries(tx, inode)) pending.push({ inode: child, depth: depth + 1 });
  }
}

/** The depth and the name of an entry that format 2 has kept under its path. */
function placeOfPath(key: string): [depth: number, name: string] {
  const names = key.split(END).slice(0, -1);
  return [names.length, unescapeText(names.at(-1) ?? "")];
}

/** A kept tree. */
export function* keptEntries(tx: ReadTransaction, space: number): Generator<Listed, void> {
  for (const { key, value, content } of recordsIn(tx, space, ROOT_SLOT)) {
    const [isDirectory, size, mtime, nanos, version, ...place] = JSON.parse(value as string);
    const [depth, name, mode = 0] = place.length > 0 ? place : placeOfPath(key);
    yield { name, depth, content, isDirectory, size, mtime, nanos, mode, version };
  }
}

/** The record of the entry that has this number in a walk of its tree. */
export function keptRecord(number: number, entry: Listed, bytes: Parameters<typeof newRecord>[2]): LooseRecord {
  const { name, depth, isDirectory, size, mtime, nanos, mode, version } = entry;
  const key = number.toString(36).padStart(KEY_LENGTH, "0");
  const value = JSON.stringify([isDirectory, size, mtime, nanos, version, depth, name, mode]);
  return { ...newRecord(key, value, bytes), staysInRow: true };
}

/** Returns the space that holds the copy. */
export function keepFiles(tx: WriteTransaction, root: number): number {
  const space = tx.ids.next();
  const copies: [number, number][] = [];
  let count = 0;
  for (const entry of liveEntries(tx, root)) {
    const { isDirectory, size, inode } = entry;
    const long = isDirectory || size === 0 ? undefined : { content: tx.ids.next(), size };
    if (long) copies.push([inExtents(tx, inode!).content, long.content]);
    putRecord(tx, space, keptRecord(count++, entry, long));
  }
  tx.extents.shareAll(copies);
  return space;
}

/** Makes a tree for a bottle from a kept one. Returns its root, and what it costs. */
export function restoreFiles(
  tx: WriteTransaction,
  space: number,
  bottle: number,
  rule: NameRule,
): { root: number; used: number } {
  const ctime = tx.now();
  const copies: [number, number][] = [];
  /** The directories that lead to the entry at hand. */
  const trail: number[] = [];
  let used = 0;
  for (const { name, depth, isDirectory, size, content, mtime, nanos, mode } of keptEntries(tx, space)) {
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
    if (content) copies.push([content, id]);
    if (depth > 0) used += costOf(inode);
  }
  tx.extents.shareAll(copies);
  return { root: trail[0], used };
}
