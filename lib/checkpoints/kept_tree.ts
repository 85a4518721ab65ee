// A tree as it was at a checkpoint: the inodes that have been set aside since, and the live ones for the rest.

import type { ReadTransaction } from "../buckets/mod.ts";
import { allEntries } from "../files/mod.ts";
import type { KeptInode } from "../store/mod.ts";
import { groupBy } from "./group_by.ts";
import { depthFirst, type Listed, listedInode, type TreeEntry } from "./listed.ts";

function listedKept(kept: KeptInode): TreeEntry {
  return { ...kept, version: `${kept.id}.${kept.version}` };
}

function byParent(entries: Iterable<TreeEntry | undefined>): Map<number, TreeEntry[]> {
  const present = [...entries].filter((entry) => entry !== undefined);
  return groupBy(present, ({ parent }) => [parent]);
}

/** One file of a kept tree, wherever it is by now. */
export function keptFile(tx: ReadTransaction, space: number, id: number): TreeEntry {
  const kept = tx.keptInodes.get(space, id);
  return kept ? listedKept(kept) : listedInode(tx.inodes.get(id)!);
}

/** The live entries of a directory. */
export function liveChildren(tx: ReadTransaction, { inode }: TreeEntry): TreeEntry[] {
  return allEntries(tx, inode!).map(listedInode);
}

/** It lasts for one transaction, and takes memory in proportion to what has changed. */
export class KeptTree {
  readonly #tx: ReadTransaction;
  readonly #top: number;
  readonly #bottle: number | undefined;
  /** What each inode that has changed was; undefined for one that is new. */
  readonly #changed = new Map<number, TreeEntry | undefined>();
  readonly #changedByParent: Map<number, TreeEntry[]>;

  constructor(tx: ReadTransaction, space: number, top: number) {
    this.#tx = tx;
    this.#top = top;
    this.#bottle = tx.keptInodes.bottleOf(space);
    for (const [id, kept] of tx.keptInodes.all(space)) this.#changed.set(id, kept ? listedKept(kept) : undefined);
    this.#changedByParent = byParent(this.#changed.values());
  }

  #now(id: number): TreeEntry | undefined {
    const inode = this.#bottle === undefined ? undefined : this.#tx.inodes.get(id);
    return inode && inode.bottle === this.#bottle ? listedInode(inode) : undefined;
  }

  #then(id: number): TreeEntry | undefined {
    return this.#changed.has(id) ? this.#changed.get(id) : this.#now(id);
  }

  #childrenThen({ id, isDirectory }: TreeEntry): TreeEntry[] {
    if (!isDirectory) return [];
    const now = this.#now(id);
    const unchanged = now ? liveChildren(this.#tx, now).filter((child) => !this.#changed.has(child.id)) : [];
    return unchanged.concat(this.#changedByParent.get(id) ?? []);
  }

  /** All its entries. */
  entries(): Iterable<Listed> {
    return depthFirst(this.#then(this.#top)!, (entry) => this.#childrenThen(entry));
  }

  /** Whether the live tree below `root` has come from this one, change by change. */
  leadsTo(root: number): boolean {
    return this.#bottle !== undefined && root === this.#top;
  }

  /** This tree and the live one that it leads to, both without what is at the same path in both and has not changed. */
  withoutUnchanged(): Iterable<Listed>[] {
    // What has changed, and the directories that lead to it in either tree.
    const touched = new Set(this.#changed.keys());
    const pairs = new Map<number, (TreeEntry | undefined)[]>();
    for (const id of touched) {
      const pair = [this.#then(id), this.#now(id)];
      pairs.set(id, pair);
      for (const entry of pair) if (entry?.parent) touched.add(entry.parent);
    }
    const hasStayed = (id: number) => {
      const [then, now] = pairs.get(id) ?? [];
      return then?.parent === now?.parent && then?.name === now?.name;
    };
    const prune = (side: number, top: TreeEntry, childrenOf: (entry: TreeEntry) => TreeEntry[]) => {
      const touchedByParent = byParent(Array.from(pairs.values(), (pair) => pair[side]));
      const atSamePath = new Set([0]);
      return depthFirst(top, (entry) => {
        if (!atSamePath.has(entry.parent) || !hasStayed(entry.id)) return childrenOf(entry);
        atSamePath.add(entry.id);
        return touchedByParent.get(entry.id) ?? [];
      });
    };
    return [
      prune(0, this.#then(this.#top)!, (entry) => this.#childrenThen(entry)),
      prune(1, this.#now(this.#top)!, (entry) => liveChildren(this.#tx, entry)),
    ];
  }
}
