// Adding up a tree.
import { type Inode, isDirectory } from "../store/mod.ts";
import type { Place } from "./files.ts";
import { costOf } from "./kind.ts";
import { walk } from "./walk.ts";

/** `usage` is what the entries cost in quota. */
export interface Totals {
  files: number;
  directories: number;
  bytes: number;
  usage: number;
}

/** Adds up what is at a place and below it, and gives the totals so far: at first, and after each entry. */
export function* runningTotals({ files, path }: Place): Generator<Totals, void> {
  const sum = { files: 0, directories: 0, bytes: 0, usage: 0 };
  const top = files.find(path);
  const add = (inode: Inode) => {
    sum[isDirectory(inode) ? "directories" : "files"]++;
    sum.bytes += isDirectory(inode) ? 0 : inode.size;
    sum.usage += costOf(inode);
    return sum;
  };
  yield path.length > 0 ? add(top) : sum;
  for (const { inode } of isDirectory(top) ? walk(files.volume, top) : []) yield add(inode);
}
