// What an import has brought into one file system so far, unseen.
import { BATCH_MS, deadlineIn, Fault, quote } from "../../base/mod.ts";
import {
  assertRoom,
  bucketOf,
  costsNothing,
  type Policies,
  ProvisionalBucket,
  type ReadTransaction,
  type Volume,
  type WriteTransaction,
} from "../../buckets/mod.ts";
import { type Inode, isDirectory, MAX_INLINE_BYTES } from "../../store/mod.ts";
import type { Files, Place } from "../files.ts";
import { type Path, startsWith } from "../names/paths.ts";
import { findRoot, rootForWriting } from "../resolve.ts";
import { isRefused, type SmallFile, StagedTree, unlessRefused } from "./staged_tree.ts";
import { toTime, unlink } from "../tree.ts";

/** So many small files are added between two looks at the clock. */
const RUN_FILES = 64;

/** A file with the bytes of one that came earlier in the same import, as a hard link in an archive is. */
export interface IncomingCopy {
  kind: "copy";
  path: Path;
  mtime?: number;
  /** Without a root, it is in the same one. */
  original: { root?: string; path: Path };
}

/** An entry to add. Its path is relative to the top of the import, and its time is in milliseconds. */
export type IncomingEntry =
  | { kind: "directory"; path: Path; mtime?: number; mode?: number }
  | { kind: "file"; path: Path; mtime?: number; mode?: number; size: number }
  | IncomingCopy;

/** An entry, or the next bytes of the file added last. */
export type Incoming = IncomingEntry | Uint8Array;

/** What one transaction has staged. */
export interface StagedBatch {
  /** How many of the given items it has dealt with. */
  count: number;
  files: number;
  bytes: number;
  /** Why entries were left out. */
  refusals: string[];
}

/** An entry that has been staged, and the path that it will have. */
interface Staged {
  id: number;
  path: string;
  /** The file that it is a copy of, until it has all of its bytes. */
  original?: Inode;
}

/** The files from `start` on, as long as they are in one directory and each is followed by all of its few bytes. */
function smallFilesAt(items: readonly Incoming[], start: number): SmallFile[] {
  const files: SmallFile[] = [];
  let directory: Path | undefined;
  for (let at = start; at + 1 < items.length && files.length < RUN_FILES; at += 2) {
    const entry = items[at];
    const bytes = items[at + 1];
    if (!("kind" in entry) || entry.kind !== "file" || "kind" in bytes) break;
    if (bytes.length !== entry.size || entry.size === 0 || entry.size > MAX_INLINE_BYTES) break;
    directory ??= entry.path.slice(0, -1);
    if (entry.path.length !== directory.length + 1 || !startsWith(entry.path, directory)) break;
    files.push({ name: entry.path.at(-1)!, mode: entry.mode ?? 0, mtime: toTime(entry.mtime)?.mtime, bytes });
  }
  return files;
}

/** One source's entries. Each method is one transaction. */
export class Staging {
  readonly #tree: StagedTree;
  readonly #files: Files;
  readonly #bucket: ProvisionalBucket;
  readonly #bottle: number;
  readonly #base: Staged;
  /** The stagings of the same import, oldest first. */
  readonly #siblings: readonly Staging[];
  /** The file that bytes go to; none if it was refused. */
  #file: Staged | undefined;

  private constructor(
    tx: WriteTransaction,
    { files, path }: Place,
    policies: Policies | undefined,
    siblings: readonly Staging[],
  ) {
    this.#siblings = siblings;
    this.#files = files;
    this.#bucket = new ProvisionalBucket(files.bucket, policies);
    for (let length = 1; length <= path.length; length++) files.peek(path.slice(0, length), "directory");
    this.#bottle = rootForWriting(tx, files.bucket).bottle;
    this.#tree = new StagedTree(files.volume, tx, this.#bottle);
    this.#base = this.#descend(tx, { id: this.#tree.top, path: "" }, path);
  }

  /**
   * Starts an import into a directory, which may be missing. `policies` are for a bucket that has to be made. A copy's
   * original may be in one of the `siblings`, which are the import's other stagings.
   */
  static begin(target: Place, policies?: Policies, siblings: readonly Staging[] = []): Staging {
    return target.files.volume.write((tx) => new Staging(tx, target, policies, siblings));
  }

  /** Makes the entries of several stagings appear in one commit. Directories are merged, and files replaced. */
  static publish(volume: Volume, stagings: readonly Staging[], also?: () => void): void {
    volume.write((tx) => {
      also?.();
      for (const staging of stagings) {
        bucketOf(tx, staging.#bottle);
        staging.#tree.publish(tx, findRoot(tx, staging.#files.bucket), true);
      }
    });
  }

  /** Whether the file added last was accepted, so that its bytes are wanted. */
  get wantsBytes(): boolean {
    return this.#file !== undefined;
  }

  /** The staged entry of exactly this name. One that only means the same is left for `add` to refuse. */
  #exact(tx: ReadTransaction, parent: { id: number }, name: string): Inode | undefined {
    const found = this.#tree.lookUp(tx, parent.id, name);
    return found?.name === name ? found : undefined;
  }

  #descend(tx: WriteTransaction, at: Staged, names: Path): Staged {
    for (const name of names) {
      const path = `${at.path}/${name}`;
      const inode = this.#exact(tx, at, name) ?? this.#tree.add(tx, at.id, at.path, name, true);
      if (!isDirectory(inode)) throw new Fault("exists", `${quote(path)} is both a file and a directory`);
      at = { id: inode.id, path };
    }
    return at;
  }

  #addFile(tx: WriteTransaction, names: Path, { size, mode }: { size: number; mode?: number }): Staged {
    const name = names.at(-1) ?? "";
    const parent = this.#descend(tx, this.#base, names.slice(0, -1));
    const path = `${parent.path}/${name}`;
    // An archive that was appended to holds a name twice, and means the later one.
    const earlier = this.#exact(tx, parent, name);
    if (earlier && !isDirectory(earlier)) unlink(tx, earlier);
    const { id } = this.#tree.add(tx, parent.id, parent.path, name, false, mode);
    assertRoom(tx, bucketOf(tx, this.#bottle), size, () => path);
    return { id, path };
  }

  #findFile(tx: ReadTransaction, names: Path): Inode | undefined {
    let found: Inode | undefined;
    for (const name of names) {
      found = this.#exact(tx, found ?? this.#base, name);
      if (!found) return undefined;
    }
    return found && !isDirectory(found) ? found : undefined;
  }

  #findOriginal(tx: ReadTransaction, { root = this.#files.root, path }: IncomingCopy["original"]): Inode | undefined {
    const isInRoot = (other: Staging) =>
      other.#files.root === root && other.#files.key.origin === this.#files.key.origin;
    const holder = [...this.#siblings, this].findLast((other) => isInRoot(other) && other.#findFile(tx, path));
    return holder && holder.#findFile(tx, path);
  }

  /** Returns nothing for a copy of itself, which is how tar stores a file that it was given twice. */
  #addCopy(tx: WriteTransaction, copy: IncomingCopy): Staged | undefined {
    const original = this.#findOriginal(tx, copy.original);
    if (!original) {
      const [from, to] = [copy.path, copy.original.path].map((path) => quote(path.join("/")));
      throw new Fault("bad-input", `${from} is a hard link to ${to}, which is not among the files imported before it`);
    }
    if (this.#findFile(tx, copy.path)?.id === original.id) return undefined;
    return { ...this.#addFile(tx, copy.path, original), original };
  }

  #addEntry(tx: WriteTransaction, entry: IncomingEntry): Staged | undefined {
    if (entry.kind === "directory") return this.#descend(tx, this.#base, entry.path);
    return entry.kind === "file" ? this.#addFile(tx, entry.path, entry) : this.#addCopy(tx, entry);
  }

  /** Adds an entry, empty, and any directories missing above it. Returns it unless its name is refused. */
  #add(tx: WriteTransaction, entry: IncomingEntry, batch: StagedBatch): Staged | undefined {
    try {
      const staged = this.#addEntry(tx, entry);
      if (!staged) return undefined;
      const time = toTime(entry.mtime);
      if (time) this.#tree.setTime(tx, staged.id, time);
      if (entry.kind !== "directory") batch.files++;
      else if (entry.mode) tx.inodes.update(staged.id, { mode: entry.mode });
      return staged;
    } catch (error) {
      if (!isRefused(error)) throw error;
      batch.refusals.push(error.message);
    }
  }

  /** The quick way for most of a repository. Returns the last file that it added; `#add` deals with any other. */
  #addSmallFiles(tx: WriteTransaction, items: readonly Incoming[], batch: StagedBatch): Staged | undefined {
    const files = smallFilesAt(items, batch.count);
    if (files.length === 0) return undefined;
    const { path } = items[batch.count] as IncomingEntry;
    const parent = unlessRefused(() => this.#descend(tx, this.#base, path.slice(0, -1)));
    const added = parent ? this.#tree.addSmallFiles(tx, parent.id, parent.path, files) : [];
    batch.count += 2 * added.length;
    batch.files += added.length;
    for (const { size } of added) batch.bytes += size;
    const last = added.at(-1);
    return last && { id: last.id, path: `${parent!.path}/${last.name}` };
  }

  /** Gives a copy some more of its original's bytes. */
  #copySome(tx: WriteTransaction, copy: Staged, original: Inode, batch: StagedBatch): Staged | undefined {
    if (!this.#tree.shareSome(tx, copy.id, original, copy.path)) return copy;
    batch.bytes += original.size;
  }

  /**
   * Stages as many of the items as one batch allows. A large copy takes several, and is counted in the last.
   *
   * @throws {Fault} If they, or the size that a file declares, are past the quota.
   */
  stageSome(items: readonly Incoming[]): StagedBatch {
    return this.#files.volume.write((tx) => {
      const batch: StagedBatch = { count: 0, files: 0, bytes: 0, refusals: [] };
      const isOverdue = deadlineIn(BATCH_MS);
      let file = this.#file;
      do {
        const lastSmallFile = this.#addSmallFiles(tx, items, batch);
        if (lastSmallFile) {
          file = lastSmallFile;
          continue;
        }
        const item = items[batch.count];
        if (file?.original) {
          file = this.#copySome(tx, file, file.original, batch);
        } else if ("kind" in item) {
          file = this.#add(tx, item, batch);
        } else if (file) {
          this.#tree.append(tx, file.id, item, file.path);
          batch.bytes += item.length;
        }
        if (!file?.original) batch.count++;
      } while (batch.count < items.length && !isOverdue());
      tx.db.onCommit(() => this.#file = file);
      return batch;
    });
  }

  /** Throws the entries away, and the file system and origin made for them, unless others have come to use those. */
  discard(): void {
    this.#tree.discard();
    // What has been staged is charged until it has been collected.
    this.#bucket.discard((tx, bottle) =>
      bottle === this.#bottle ? findRoot(tx, this.#files.bucket).size === 0 : costsNothing(tx, bottle)
    );
  }
}
