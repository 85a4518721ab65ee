// A bottle of files as a checkpoint keeps it: one record for each entry, whose long part shares the file's chunks.

import type { StorageKind, Transaction } from "../buckets/mod.ts";
import { allEntries, costOf, keyOf, type NameRule, type Path } from "../files/mod.ts";
import {
  END,
  escapeText,
  newRecord,
  putRecord,
  recordKind,
  recordsIn,
  ROOT_SLOT,
  unescapeText,
} from "../records/mod.ts";
import { isDirectory } from "../store/mod.ts";

export const KEPT_FILES: StorageKind = recordKind("kept-files");

/** An entry, kept or live. Its key is its path, so a directory comes just before all that is below it. */
export interface Listed {
  readonly key: string;
  readonly isDirectory: boolean;
  /** A file's bytes, or a directory's number of entries. */
  readonly size: number;
  readonly content: number;
  readonly mtime: number;
  readonly nanos: number;
  /** If two files have the same, they have the same bytes. */
  readonly version: string;
}

export function pathOfKey(key: string): Path {
  return key.split(END).slice(0, -1).map(unescapeText);
}

/** A live tree, in no particular order. */
export function* liveEntries(tx: Transaction, root: number): Generator<Listed, void> {
  const pending = [{ inode: tx.inodes.get(root)!, key: "" }];
  while (pending.length > 0) {
    const { inode, key } = pending.pop()!;
    const { id, size, content, mtime, nanos, version } = inode;
    yield { key, isDirectory: isDirectory(inode), size, content, mtime, nanos, version: `${id}.${version}` };
    for (const child of allEntries(tx, inode)) pending.push({ inode: child, key: key + escapeText(child.name) + END });
  }
}

/** A kept tree, in order of key. */
export function* keptEntries(tx: Transaction, space: number): Generator<Listed, void> {
  for (const { key, value, content } of recordsIn(tx, space, ROOT_SLOT)) {
    const [isDirectory, size, mtime, nanos, version] = JSON.parse(value as string);
    yield { key, content, isDirectory, size, mtime, nanos, version };
  }
}

/** Returns the space that holds the copy. */
export function keepFiles(tx: Transaction, root: number): number {
  const space = tx.ids.next();
  const copies: [number, number][] = [];
  for (const { key, isDirectory, size, content, mtime, nanos, version } of liveEntries(tx, root)) {
    const long = isDirectory || size === 0 ? undefined : { content: tx.ids.next(), size };
    if (long) copies.push([content, long.content]);
    putRecord(tx, space, newRecord(key, JSON.stringify([isDirectory, size, mtime, nanos, version]), long));
  }
  tx.extents.shareAll(copies);
  return space;
}

/** Makes a tree for a bottle from a kept one. Returns its root, and what it costs. */
export function restoreFiles(
  tx: Transaction,
  space: number,
  bottle: number,
  rule: NameRule,
): { root: number; used: number } {
  const ctime = tx.now();
  const copies: [number, number][] = [];
  /** The directories that lead to the entry at hand. */
  const trail: number[] = [];
  let used = 0;
  for (const { key, isDirectory, size, content, mtime, nanos } of keptEntries(tx, space)) {
    const path = pathOfKey(key);
    const id = tx.ids.next();
    trail[path.length] = id;
    const name = path.at(-1) ?? "";
    const place = path.length === 0
      ? { parent: 0, key: `${id}` }
      : { parent: trail[path.length - 1], key: keyOf(rule, name) };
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
    });
    if (content) copies.push([content, id]);
    if (path.length > 0) used += costOf(inode);
  }
  tx.extents.shareAll(copies);
  return { root: trail[0], used };
}
