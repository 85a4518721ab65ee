// From a bucket and a path to an inode.
import { Fault, isFault, quote } from "../base/mod.ts";
import {
  type Bucket,
  ensureBottle,
  findBottle,
  isNamedBucket,
  isWriting,
  type ReadTransaction,
  recordUse,
  type WriteTransaction,
} from "../buckets/mod.ts";
import { type BottleRecord, type BucketRecord, type Inode, isDirectory } from "../store/mod.ts";
import { FILES } from "./kind.ts";
import { formatPath, notFound, type Path, wrongType } from "./names/paths.ts";
import { createEntryIn, lookUp } from "./tree.ts";

/** The type of entry that a caller expects. */
export type EntryKind = "file" | "directory";

/** Moves can nest directories without end, and every change costs a step for each one above it. */
const MAX_WRITE_DEPTH = 4096;

/** Stands for the root of a file system that has yet to be written to. */
export const EMPTY_ROOT: Inode = Object.freeze({
  id: -1,
  parent: 0,
  key: "",
  name: "",
  bottle: -1,
  content: 0,
  size: 0,
  version: 0,
  mtime: 0,
  nanos: 0,
  ctime: 0,
  born: 0,
  atime: null,
  mode: 0,
  isInline: false,
});

export function kindOf(inode: Inode): EntryKind {
  return isDirectory(inode) ? "directory" : "file";
}

function rootIn(tx: ReadTransaction, bucket: BucketRecord, bottle: BottleRecord): Inode {
  recordUse(tx, bucket);
  const root = tx.inodes.get(bottle.root);
  if (root) return root;
  throw new Fault("damaged", `The store is damaged: the root of ${bucket.name} is missing. Run originfs check.`);
}

/** @throws {Fault} If a named bucket is missing. */
export function findRoot(tx: ReadTransaction, bucket: Bucket): Inode {
  const record = bucket.find(tx);
  if (!record && isNamedBucket(bucket.name)) throw notFound(bucket.name);
  const bottle = record && findBottle(tx, record, FILES);
  return bottle ? rootIn(tx, record, bottle) : EMPTY_ROOT;
}

/** The root as it is stored, for which a file system that every origin has is made if need be. */
export function rootForWriting(tx: WriteTransaction, bucket: Bucket): Inode {
  const record = bucket.forWriting(tx);
  return rootIn(tx, record, ensureBottle(tx, record, FILES));
}

function descend(tx: ReadTransaction, root: Inode, path: Path, length: number): Inode {
  let inode: Inode | undefined = root;
  for (let depth = 0; depth < length; depth++) {
    if (depth === MAX_WRITE_DEPTH && isWriting(tx)) {
      throw new Fault("name-too-long", `Nothing can be changed more than ${MAX_WRITE_DEPTH} directories deep`);
    }
    inode = lookUp(tx, inode, path[depth]);
    if (!inode) throw notFound(formatPath(path.slice(0, depth + 1)));
  }
  return inode;
}

/** @throws {Fault} If nothing is at `path`, or something of another kind. */
export function findEntry(tx: ReadTransaction, bucket: Bucket, path: Path, kind?: EntryKind): Inode {
  const inode = descend(tx, findRoot(tx, bucket), path, path.length);
  if (kind && kindOf(inode) !== kind) throw wrongType(inode, formatPath(path));
  return inode;
}

/** Like `findEntry`, but undefined for a missing entry. */
export function peekEntry(tx: ReadTransaction, bucket: Bucket, path: Path, kind?: EntryKind): Inode | undefined {
  try {
    return findEntry(tx, bucket, path, kind);
  } catch (error) {
    if (!isFault(error, "not-found")) throw error;
  }
}

/** The directory that holds, or will hold, `path`. */
export function parentForWriting(tx: WriteTransaction, bucket: Bucket, path: Path): Inode {
  const parent = descend(tx, rootForWriting(tx, bucket), path, path.length - 1);
  if (!isDirectory(parent)) throw wrongType(parent, formatPath(path.slice(0, -1)));
  return parent;
}

/** The entry at a path that is not the root, created if it is missing. With `exclusive`, it has to be missing. */
export function findOrCreate(
  tx: WriteTransaction,
  bucket: Bucket,
  path: Path,
  kind: EntryKind,
  exclusive = false,
): Inode {
  const parent = parentForWriting(tx, bucket, path);
  const name = path.at(-1)!;
  const found = lookUp(tx, parent, name);
  if (!found) return createEntryIn(tx, parent, name, kind === "directory");
  // A directory is in the way of an exclusive file as the wrong type, and anything else as an existing entry.
  const isDirectoryForFile = kind === "file" && isDirectory(found);
  if (exclusive && !isDirectoryForFile) throw new Fault("exists", `${quote(formatPath(path))} already exists`);
  if (kindOf(found) !== kind) throw wrongType(found, formatPath(path));
  return found;
}

/** Creates a directory and any that are missing above it. */
export function makeDirectories(tx: WriteTransaction, bucket: Bucket, path: Path): Inode {
  let inode = rootForWriting(tx, bucket);
  for (const [depth, name] of path.entries()) {
    inode = lookUp(tx, inode, name) ?? createEntryIn(tx, inode, name, true);
    if (!isDirectory(inode)) throw wrongType(inode, formatPath(path.slice(0, depth + 1)));
  }
  return inode;
}
