// Copies a tree into a staged one, a batch at a time.
import { BATCH_MS, deadlineIn } from "../../base/mod.ts";
import { SourceChanged, type WriteTransaction } from "../../buckets/mod.ts";
import { type Inode, isDirectory } from "../../store/mod.ts";
import { costOf } from "../kind.ts";
import { namesCollide } from "../move.ts";
import type { StagedTree } from "./staged_tree.ts";

const ENTRIES_AT_ONCE = 32;

/** A file whose bytes, or a directory whose entries after the key `after`, have yet to be copied. */
interface Unfinished {
  readonly source: Inode;
  readonly copy: number;
  readonly path: string;
  readonly after: string;
  readonly next: Unfinished | undefined;
}

/** How far a copy has got. It is never changed, so that a transaction that runs twice starts from the same place. */
export interface CopyProgress {
  readonly todo: Unfinished | undefined;
  /** What all that has been started costs in quota. */
  readonly cost: number;
}

/** Each method takes the progress so far, and returns the progress after it. */
export class TreeCopier {
  readonly #tree: StagedTree;
  readonly #isMove: boolean;

  /** A copy that stands for a move keeps the modification times. */
  constructor(tree: StagedTree, isMove: boolean) {
    this.#tree = tree;
    this.#isMove = isMove;
  }

  /** Adds the copy of one entry, empty, to a staged directory. */
  begin(
    tx: WriteTransaction,
    { todo, cost }: CopyProgress,
    source: Inode,
    into: { copy: number; path: string },
    name: string = source.name,
  ): CopyProgress {
    const path = `${into.path}/${name}`;
    const rival = this.#isMove && this.#tree.lookUp(tx, into.copy, name);
    if (rival) throw namesCollide(path, rival.name);
    const copy = this.#tree.add(tx, into.copy, into.path, name, isDirectory(source), source.mode).id;
    return { todo: { source, copy, path, after: "", next: todo }, cost: cost + costOf(source) };
  }

  /** @throws {SourceChanged} If a file has changed since it was begun. */
  #continueFile(tx: WriteTransaction, progress: CopyProgress): CopyProgress {
    const { source, copy, path } = progress.todo!;
    const current = tx.inodes.get(source.id);
    if (current?.version !== source.version) throw new SourceChanged();
    return this.#tree.shareSome(tx, copy, current, path) ? this.#finish(tx, progress) : progress;
  }

  #continueDirectory(tx: WriteTransaction, progress: CopyProgress): CopyProgress {
    const directory = progress.todo!;
    const entries = tx.inodes.children(directory.source.id, directory.after, ENTRIES_AT_ONCE);
    if (entries.length === 0) return this.#finish(tx, progress);
    const advanced = { ...progress, todo: { ...directory, after: entries.at(-1)!.key } };
    return entries.reduce<CopyProgress>((soFar, entry) => this.begin(tx, soFar, entry, directory), advanced);
  }

  #finish(tx: WriteTransaction, { todo, cost }: CopyProgress): CopyProgress {
    if (this.#isMove) this.#tree.setTime(tx, todo!.copy, todo!.source);
    return { todo: todo!.next, cost };
  }

  /** Copies for the length of one batch. */
  continue(tx: WriteTransaction, progress: CopyProgress): CopyProgress {
    const isOverdue = deadlineIn(BATCH_MS);
    while (progress.todo && !isOverdue()) {
      const isFile = !isDirectory(progress.todo.source);
      progress = isFile ? this.#continueFile(tx, progress) : this.#continueDirectory(tx, progress);
    }
    return progress;
  }
}
