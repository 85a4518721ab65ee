// Reading a whole tree, also one that is damaged.
import { Fault, isFault, quote } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import { readVersion } from "./data/file_data.ts";
import type { Path } from "./names/paths.ts";
import { listDirectory } from "./tree.ts";

/** The size of the pieces in which a stored file is read. */
const PIECE_BYTES = 1024 * 1024;

/** An entry, and its path from the top of a walk. */
export interface Found {
  inode: Inode;
  path: Path;
}

/** Told of each thing that a rescue cannot read. */
export type OnDamage = (path: Path, fault: Fault) => void;

/** The result of `action`; or, given `onDamage`, undefined if damage stops it. */
export function rescuing<T>(path: Path, onDamage: OnDamage | undefined, action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!onDamage || !isFault(error, "damaged", "io", "not-a-store", "not-found")) throw error;
    onDamage(path, error);
  }
}

/** Tries each entry alone, so that a damaged one does not take its neighbours with it. */
function* survivors(volume: Volume, { inode, path }: Found, onDamage: OnDamage): Generator<Inode, void> {
  const missing = (what: string) => new Fault("damaged", what);
  const keys = rescuing(path, onDamage, () =>
    volume.read((tx) => {
      const keys = tx.inodes.keys(inode.id);
      const lost = (tx.inodes.get(inode.id)?.size ?? 0) - keys.length;
      if (lost > 0) onDamage(path, missing(`${lost} of the directory's entries cannot be found`));
      return keys;
    }));
  for (const key of keys ?? []) {
    const child = rescuing([...path, `${key}`], onDamage, () => {
      const found = volume.read((tx) => tx.inodes.child(inode.id, key));
      if (found?.parent !== inode.id || found.key !== key) throw missing("The entry cannot be found");
      return found;
    });
    if (child) yield child;
  }
}

/** All that is below a directory, each directory before its entries, in bounded memory. */
export function* walk(volume: Volume, top: Inode, onDamage?: OnDamage): Generator<Found, void> {
  const open = (found: Found) => ({
    path: found.path,
    entries: onDamage
      ? survivors(volume, found, onDamage)
      : listDirectory(volume, () => found.inode)[Symbol.iterator](),
  });
  for (const stack = [open({ inode: top, path: [] })]; stack.length > 0;) {
    const { path, entries } = stack.at(-1)!;
    const { done, value: inode } = entries.next();
    if (done) {
      stack.pop();
      continue;
    }
    const found = { inode, path: [...path, inode.name] };
    yield found;
    if (isDirectory(inode)) stack.push(open(found));
  }
}

/**
 * A file's bytes from `start` on.
 *
 * @throws {Fault} If the file changes meanwhile.
 */
export function* readStored(volume: Volume, file: Inode, start = 0): Generator<Uint8Array, void> {
  for (let at = start; at < file.size; at += PIECE_BYTES) {
    const bytes = new Uint8Array(Math.min(PIECE_BYTES, file.size - at));
    try {
      readVersion(volume, file, at, bytes);
    } catch (cause) {
      if (!isFault(cause, "changed")) throw cause;
      throw new Fault("changed", `${quote(file.name)} changed while it was being read. Try again, or read a snapshot.`);
    }
    yield bytes;
  }
}
