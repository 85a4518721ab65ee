// How the files below one folder differ from a checkpoint's, with both sides of each change.

import { Fault, native, quote } from "../base/mod.ts";
import type { ReadTransaction, Shelf } from "../buckets/mod.ts";
import { flushBuffered, formatPath, isLinkMode, lookUp, type Path, permissionsOf, readStored } from "../files/mod.ts";
import { type CheckpointRow, isDirectory, type StorageKey } from "../store/mod.ts";
import { filesIn, findCheckpoint, itemOf, type KeptBottle, liveBuckets, manifestOf } from "./checkpoint.ts";
import { readRun } from "./compare.ts";
import { addDetails } from "./details.ts";
import { type CheckpointChange, type Difference, differences } from "./diff.ts";
import { keptFile } from "./kept_tree.ts";
import type { Listed } from "./listed.ts";

const PIECE_BYTES = 1024 * 1024;
/** More than this is not compared as text. */
export const MAX_TEXT_BYTES = 1024 * 1024;

/** What one path had at the checkpoint, or has now. */
export interface EntrySide {
  readonly kind: "file" | "link" | "directory";
  /** The permission bits, such as 0o644. */
  readonly mode: number;
  /** The bytes of a file, or of a link's target; 0 for a directory. */
  readonly size: number;
  readonly mtime: number;
  readonly nanos: number;
  /**
   * Those bytes in pieces, each read in a transaction of its own.
   *
   * @throws {Fault} If they have changed or gone since the diff was taken.
   */
  read(): Generator<Uint8Array, void>;
}

/** A path that differs. It has no `before` if it was added, and no `after` if it was removed. */
export interface EntryChange {
  /** From the folder, such as "src/a.txt". */
  readonly path: string;
  readonly before?: EntrySide;
  readonly after?: EntrySide;
}

/** Any change, with the sides that it has if it is one of a file or a directory. */
export interface DetailedChange extends Omit<EntryChange, "path"> {
  readonly change: CheckpointChange;
}

/** A folder in one root. */
interface Folder {
  readonly root: string;
  readonly path: Path;
}

/** Undefined unless a side is UTF-8 text that is short enough to compare. */
export function textOfSide(side: Pick<EntrySide, "size" | "read">): string | undefined {
  if (side.size > MAX_TEXT_BYTES) return undefined;
  const bytes = native.Buffer.concat([...side.read()]);
  try {
    return bytes.includes(0)
      ? undefined
      : new native.TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function* readKept(
  { volume }: Shelf,
  row: CheckpointRow,
  bottle: KeptBottle,
  file: Listed,
): Generator<Uint8Array, void> {
  for (let at = 0; at < file.size; at += PIECE_BYTES) {
    yield volume.read((tx) => {
      if (!tx.unlinked.isHeld(itemOf(bottle), -row.id)) {
        throw new Fault("changed", `The checkpoint ${quote(row.name)} was restored or deleted while it was being read`);
      }
      // A file that had not changed may have been set aside since.
      return readRun(tx, file.inode ? keptFile(tx, bottle.root, file.id) : file, at, PIECE_BYTES);
    });
  }
}

function sideOf(entry: Listed, readBytes: EntrySide["read"]): EntrySide {
  const { isDirectory, mode, size, mtime, nanos } = entry;
  return {
    kind: isDirectory ? "directory" : isLinkMode(mode) ? "link" : "file",
    mode: permissionsOf(mode, isDirectory),
    size: isDirectory ? 0 : size,
    mtime,
    nanos,
    *read() {
      if (!isDirectory) yield* readBytes();
    },
  };
}

function withSides(shelf: Shelf, row: CheckpointRow, found: Difference[]): DetailedChange[] {
  const kept = new Map(manifestOf(row).map((bucket) => [bucket.name, filesIn(bucket)!]));
  return found.map(({ change, before, after }) => ({
    change,
    before: before && sideOf(before, () => readKept(shelf, row, kept.get(change.root)!, before)),
    after: after && sideOf(after, () => readStored(shelf.volume, after.inode!)),
  }));
}

/** A folder's path as it is stored, which a name rule may spell otherwise. Undefined if there is no such folder now. */
function storedPath(tx: ReadTransaction, key: StorageKey, { root, path }: Folder): Path | undefined {
  const bottle = filesIn(liveBuckets(tx, key).find(({ name }) => name === root));
  let inode = bottle && tx.inodes.get(bottle.root);
  const names: string[] = [];
  for (const name of path) {
    inode = inode && lookUp(tx, inode, name);
    if (!inode || !isDirectory(inode)) return undefined;
    names.push(inode.name);
  }
  return names;
}

/** @throws {Fault} If the folder is not there, and had nothing in it at the checkpoint. */
function differencesBelow(tx: ReadTransaction, key: StorageKey, row: CheckpointRow, folder: Folder): Difference[] {
  const stored = storedPath(tx, key, folder);
  const prefix = formatPath([...stored ?? folder.path, ""]);
  const found = differences(tx, key, row, (root) => root === folder.root)
    .filter(({ change }) => change.path?.startsWith(prefix));
  if (stored || found.length > 0) return found;
  throw new Fault("not-found", `There is no folder ${quote(formatPath(folder.path))} in ${folder.root}`);
}

/** The path of a change from the folder that it is below. */
export function pathBelow(folder: Path, { path }: CheckpointChange): string {
  return path!.split("/").slice(folder.length + 1).join("/");
}

/**
 * What `diffCheckpoint` finds, in the whole origin or below one folder, with the sides of each change.
 *
 * @throws {Fault} If there is no such checkpoint or folder.
 */
export function diffInDetail(shelf: Shelf, name: string, folder?: Folder): DetailedChange[] {
  const { volume, key } = shelf;
  flushBuffered(volume, () => true);
  return volume.read((tx) => {
    const row = findCheckpoint(tx, key, name);
    const found = folder ? differencesBelow(tx, key, row, folder) : differences(tx, key, row);
    addDetails(tx, found);
    return withSides(shelf, row, found);
  });
}

/**
 * Every entry below `folder` in `root` whose kind, mode or bytes differ from the checkpoint's, at one moment. A
 * directory comes before its entries, and each of those is listed if it was added or removed. A rename is a removal and
 * an addition. So is a change between a directory and anything else: the path is there twice, with the directory first.
 *
 * @throws {Fault} If there is no such checkpoint or folder.
 */
export function diffFolder(shelf: Shelf, name: string, root: string, folder: Path = []): EntryChange[] {
  const { volume, key } = shelf;
  flushBuffered(volume, () => true);
  return volume.read((tx) => {
    const row = findCheckpoint(tx, key, name);
    const found = withSides(shelf, row, differencesBelow(tx, key, row, { root, path: folder }));
    return found.map(({ change, before, after }) => ({ path: pathBelow(folder, change), before, after }));
  });
}
