// The differences between two trees of files, in time and memory that do not depend on how deep they are.

import type { Listed } from "./listed.ts";

/** What two trees have at one path. */
export interface EntryPair {
  readonly path: string;
  readonly before: Listed | undefined;
  readonly after: Listed | undefined;
}

/** A path that either tree has. */
interface Node {
  readonly path: string;
  before?: Listed;
  after?: Listed;
  children?: Map<string, Node>;
}

function addTree(top: Node, side: "before" | "after", entries: Iterable<Listed>): void {
  const trail = [top];
  for (const entry of entries) {
    if (entry.depth === 0) continue;
    const parent = trail[entry.depth - 1];
    parent.children ??= new Map();
    // The runtime joins long strings without copying them, until they are read.
    const node = parent.children.get(entry.name) ?? { path: `${parent.path}/${entry.name}` };
    parent.children.set(entry.name, node);
    node[side] = entry;
    trail[entry.depth] = node;
  }
}

/**
 * Pairs up the entries of two trees, in order of path. A directory and a file of one name are not a pair: they are one
 * removal and one addition, with the directory first.
 */
export function* pairEntries([before, after]: Iterable<Listed>[]): Generator<EntryPair, void> {
  const top: Node = { path: "" };
  addTree(top, "before", before);
  addTree(top, "after", after);
  const pending = [top];
  while (pending.length > 0) {
    const node = pending.pop()!;
    for (const isDirectory of [true, false]) {
      const before = node.before?.isDirectory === isDirectory ? node.before : undefined;
      const after = node.after?.isDirectory === isDirectory ? node.after : undefined;
      if (before || after) yield { path: node.path, before, after };
    }
    const names = [...node.children?.keys() ?? []].sort().reverse();
    for (const name of names) pending.push(node.children!.get(name)!);
  }
}
