// Entries built unseen in a bottle, over any number of transactions, under its name rule.
import { type Fault, isFault } from "../../base/mod.ts";
import {
  adjustUsage,
  charge,
  discardHeld,
  ENTRY_COST,
  HeldLock,
  type ReadTransaction,
  type Volume,
  type WriteTransaction,
} from "../../buckets/mod.ts";
import { type Inode, isDirectory, type UnlinkedItem } from "../../store/mod.ts";
import { journalChange } from "../changes.ts";
import { createTop, destroy, initialFields, unlinkedTree } from "../kind.ts";
import { assertReplaceable, insertInto } from "../move.ts";
import { overlayRuns } from "../data/placement.ts";
import {
  addEntry,
  allEntries,
  clampTime,
  countEntries,
  keyForNewEntry,
  lookUp,
  pathOfParent,
  type Time,
  unlink,
} from "../tree.ts";

/** A file whose bytes fit in its inode's row. */
export interface SmallFile {
  readonly name: string;
  readonly mode: number;
  readonly mtime: number | undefined;
  readonly bytes: Uint8Array;
}

/** Whether an error is about one entry, so that the import could go on without it. */
export function isRefused(error: unknown): error is Fault {
  return isFault(error, "bad-name", "name-too-long", "exists", "directory-full", "bad-input");
}

export function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!isRefused(error)) throw error;
  }
}

/** The entries appear in one commit. If their holder dies first, they are garbage. */
export class StagedTree {
  /** A nameless directory that stands for the one into which the entries will go. */
  readonly top: number;
  readonly #pin: HeldLock;
  readonly #billed: boolean;
  readonly #item: UnlinkedItem;

  /** A tree that is not `billed` costs nothing as it grows: whoever publishes it charges for it then. */
  constructor(volume: Volume, tx: WriteTransaction, bottle: number, billed = true) {
    this.#pin = HeldLock.pin(volume, tx, bottle);
    this.#billed = billed;
    const top = createTop(tx, bottle);
    this.top = top.id;
    this.#item = unlinkedTree(top, billed);
    // It is no entry of the user's, so it may take the bucket past its quota.
    if (billed) adjustUsage(tx, bottle, ENTRY_COST);
    tx.unlinked.keep(this.#item, tx.holders.self);
  }

  #get(tx: ReadTransaction, id: number): Inode {
    this.#pin.confirm(tx);
    return tx.inodes.get(id)!;
  }

  #charge(tx: WriteTransaction, bytes: number, path: string): void {
    if (this.#billed) charge(tx, this.#pin.bottle, bytes, 0, () => path);
  }

  /** Adds an empty entry to a staged directory that will be at `directoryPath`. */
  add(
    tx: WriteTransaction,
    directory: number,
    directoryPath: string,
    name: string,
    asDirectory: boolean,
    mode = 0,
  ): Inode {
    const inode = addEntry(tx, this.#get(tx, directory), directoryPath, name, asDirectory, mode);
    this.#charge(tx, ENTRY_COST, `${directoryPath}/${name}`);
    return inode;
  }

  /** Adds whole files to one staged directory, with one write for each, up to the first whose name is refused or taken. */
  addSmallFiles(tx: WriteTransaction, parent: number, directoryPath: string, files: readonly SmallFile[]): Inode[] {
    const directory = this.#get(tx, parent);
    const { bottle } = directory;
    const { version, nanos, ctime, born, atime } = initialFields(tx);
    const added: Inode[] = [];
    for (const { name, mode, mtime = ctime, bytes } of files) {
      const key = unlessRefused(() =>
        keyForNewEntry(tx, directory, directoryPath, name, directory.size + added.length)
      );
      if (key === undefined) break;
      const size = bytes.length;
      this.#charge(tx, ENTRY_COST + size, `${directoryPath}/${name}`);
      const id = tx.ids.next();
      const fields = {
        id,
        parent,
        key,
        name,
        bottle,
        content: id,
        size,
        version,
        mtime,
        nanos,
        ctime,
        born,
        atime,
        mode,
      };
      added.push(tx.inodes.insert(fields, bytes));
    }
    if (added.length > 0) countEntries(tx, parent, added.length);
    return added;
  }

  /** The staged entry that a name means. */
  lookUp(tx: ReadTransaction, directory: number, name: string): Inode | undefined {
    return lookUp(tx, this.#get(tx, directory), name);
  }

  /** Extends a staged file with the next bytes of another, by sharing them. Returns whether it has them all. */
  shareSome(tx: WriteTransaction, id: number, source: Inode, path: string): boolean {
    const file = this.#get(tx, id);
    if (file.size === source.size) return true;
    if (source.isInline) {
      this.append(tx, id, tx.inodes.inlineBytes(source), path);
      return true;
    }
    tx.inodes.beforeWrite(id);
    const size = tx.contents.shareSome(source.content, file.content, file.size, source.size);
    this.#charge(tx, size - file.size, path);
    tx.inodes.update(id, { size });
    return size === source.size;
  }

  append(tx: WriteTransaction, id: number, bytes: Uint8Array, path: string): void {
    const file = this.#get(tx, id);
    this.#charge(tx, bytes.length, path);
    tx.inodes.beforeWrite(id);
    tx.inodes.update(id, overlayRuns(tx, file, [[file.size, bytes]]));
  }

  setTime(tx: WriteTransaction, id: number, time: Time): void {
    tx.inodes.update(this.#get(tx, id).id, { mtime: clampTime(time.mtime), nanos: time.nanos });
  }

  /**
   * Moves the staged entries into `directory`, replacing files of the same name. With `merge`, a staged directory
   * adds its entries to one that exists; without, it can only replace an empty one. `movedFrom` is the directory that
   * the entries have left, if this is a move.
   */
  publish(tx: WriteTransaction, directory: Inode, merge: boolean, movedFrom?: number): void {
    const origin = movedFrom === undefined ? undefined : { parent: movedFrom, path: null };
    const pending = [{ from: this.top, to: directory.id }];
    const emptied: number[] = [];
    while (pending.length > 0) {
      const { from, to } = pending.pop()!;
      const toPath = pathOfParent(tx, tx.inodes.get(to)!);
      emptied.push(from);
      for (const entry of allEntries(tx, this.#get(tx, from))) {
        const target = lookUp(tx, tx.inodes.get(to)!, entry.name);
        if (merge && target && isDirectory(target) && isDirectory(entry)) {
          pending.push({ from: entry.id, to: target.id });
          continue;
        }
        if (target) {
          assertReplaceable(tx, entry, target);
          unlink(tx, target);
        }
        journalChange(tx, "appeared", insertInto(tx, entry.id, to, toPath, entry.name), origin);
      }
    }
    for (const id of emptied) destroy(tx, tx.inodes.get(id)!, this.#billed);
    tx.unlinked.take(this.#item, tx.holders.self);
    this.#pin.release(tx);
  }

  /** Throws the entries away, in a transaction of its own. */
  discard(): void {
    this.#pin.abandon((tx) => discardHeld(tx, this.#item));
  }
}
