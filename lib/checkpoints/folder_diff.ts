// How the files below one folder differ from a checkpoint's, with both sides of each change.

import { Fault, quote } from "../base/mod.ts";
import type { Shelf, Volume } from "../buckets/mod.ts";
import { flushBuffered, formatPath, isLinkMode, type Path, permissionsOf, readStored } from "../files/mod.ts";
import { findCheckpoint } from "./checkpoint.ts";
import { readRun } from "./compare.ts";
import { differences } from "./diff.ts";
import type { Listed } from "./kept_files.ts";

const PIECE_BYTES = 1024 * 1024;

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

function* readPieces(volume: Volume, entry: Listed): Generator<Uint8Array, void> {
  if (entry.isDirectory) return;
  if (entry.inode) return yield* readStored(volume, entry.inode);
  for (let at = 0; at < entry.size; at += PIECE_BYTES) {
    yield volume.read((tx) => {
      if (tx.extents.exist(entry.content)) return readRun(tx, entry, at, PIECE_BYTES);
      throw new Fault("changed", `The checkpoint was deleted while its ${quote(entry.name)} was being read`);
    });
  }
}

function sideOf(volume: Volume, entry: Listed): EntrySide {
  const { isDirectory, mode, size, mtime, nanos } = entry;
  return {
    kind: isDirectory ? "directory" : isLinkMode(mode) ? "link" : "file",
    mode: permissionsOf(mode, isDirectory),
    size: isDirectory ? 0 : size,
    mtime,
    nanos,
    read: () => readPieces(volume, entry),
  };
}

/**
 * Every entry below `folder` in `root` whose kind, mode or bytes differ from the checkpoint's, at one moment. A
 * directory comes before its entries, and each of those is listed if it was added or removed. A rename is a removal and
 * an addition. So is a change between a directory and anything else: the path is there twice, with the directory first.
 *
 * @throws {Fault} If there is no such checkpoint.
 */
export function diffFolder({ volume, key }: Shelf, name: string, root: string, folder: Path = []): EntryChange[] {
  flushBuffered(volume, () => true);
  const prefix = folder.length > 0 ? `${formatPath(folder)}/` : "/";
  return volume.read((tx) => differences(tx, key, findCheckpoint(tx, key, name), "files"))
    .filter(({ change }) => change.root === root && change.path?.startsWith(prefix))
    .map(({ change, before, after }) => ({
      path: change.path!.slice(prefix.length),
      before: before && sideOf(volume, before),
      after: after && sideOf(volume, after),
    }));
}
