// The paths that a repository tracks, from its index: https://git-scm.com/docs/index-format
// Git is not asked, since it may be missing, and a repository's settings can make it run any program.
import { Buffer } from "node:buffer";
import { join, resolve } from "node:path";
import { Fault, quote } from "../../base/mod.ts";
import { lstatIfAny, readWholeLocal } from "../local_files.ts";

/** The tracked names in one directory, each with those below it. A file has none below it. */
export type TrackedTree = Map<string, TrackedTree>;

const HEADER_BYTES = 12;
/** An entry starts with a file's times, numbers, mode, owner and size. */
const STAT_BYTES = 40;
const SHA1_BYTES = 20;
const SHA256_BYTES = 32;
const HAS_MORE_FLAGS = 0x4000;
/** The flags' low bits hold the path's length. All of them are set for a path that is longer still. */
const PATH_LENGTH = 0x0fff;

/** Git's own varint, which has the high bits first and counts each further byte as one more. */
function readVarint(index: Buffer, start: number): { value: number; end: number } {
  let end = start;
  let value = index[end] & 0x7f;
  while (index[end++] & 0x80) value = (value + 1) * 128 + (index[end] & 0x7f);
  return { value, end };
}

/** The entries' paths; undefined unless the bytes are an index whose hashes have this size. */
function pathsIn(index: Buffer, hashBytes: number): string[] | undefined {
  if (index.length < HEADER_BYTES || index.toString("latin1", 0, 4) !== "DIRC") return undefined;
  const version = index.readUInt32BE(4);
  const count = index.readUInt32BE(8);
  if (version < 2 || version > 4) return undefined;

  const paths: string[] = [];
  let path = Buffer.alloc(0);
  let entryStart = HEADER_BYTES;
  while (paths.length < count) {
    const flagsStart = entryStart + STAT_BYTES + hashBytes;
    if (flagsStart + 2 > index.length) return undefined;
    const flags = index.readUInt16BE(flagsStart);
    const flagsEnd = flagsStart + (flags & HAS_MORE_FLAGS ? 4 : 2);

    // Version 4 says how much to drop from the end of the previous path, and then spells out only the rest.
    const dropped = version === 4 ? readVarint(index, flagsEnd) : { value: path.length, end: flagsEnd };
    const terminator = index.indexOf(0, dropped.end);
    if (terminator < 0 || dropped.value > path.length) return undefined;
    const kept = path.subarray(0, path.length - dropped.value);
    path = Buffer.concat([kept, index.subarray(dropped.end, terminator)]);
    if (Math.min(path.length, PATH_LENGTH) !== (flags & PATH_LENGTH)) return undefined;
    paths.push(path.toString());

    // The earlier versions pad each entry to a multiple of eight bytes.
    const entryBytes = terminator + 1 - entryStart;
    entryStart += version === 4 ? entryBytes : Math.ceil(entryBytes / 8) * 8;
  }
  return paths;
}

function treeOf(paths: string[]): TrackedTree {
  const top: TrackedTree = new Map();
  for (const path of paths) {
    let directory = top;
    for (const name of path.split("/")) {
      if (!directory.has(name)) directory.set(name, new Map());
      directory = directory.get(name)!;
    }
  }
  return top;
}

function readIfFile(path: string): Buffer | undefined {
  return lstatIfAny(path)?.isFile() ? readWholeLocal(path) : undefined;
}

/** In a submodule or a linked worktree, `.git` is a file that names the real directory. */
function gitDirectoryOf(folder: string): string | undefined {
  const dotGit = join(folder, ".git");
  if (lstatIfAny(dotGit)?.isDirectory()) return dotGit;
  const named = readIfFile(dotGit)?.toString().match(/^gitdir: (.+)/)?.[1];
  return named && resolve(folder, named);
}

/**
 * What the repository whose top is `folder` tracks.
 * @throws {Fault} If it has an index that cannot be understood.
 */
export function readTracked(folder: string): TrackedTree {
  const gitDirectory = gitDirectoryOf(folder);
  if (!gitDirectory) return new Map();
  const file = join(gitDirectory, "index");
  const index = readIfFile(file);
  if (!index) return new Map();

  // An index does not say which hash it uses. With the wrong size, its paths do not have their stated lengths.
  const paths = pathsIn(index, SHA1_BYTES) ?? pathsIn(index, SHA256_BYTES);
  if (paths) return treeOf(paths);
  throw new Fault("bad-input", `Cannot tell what git tracks: ${quote(file)} is damaged, or of an unknown version`);
}
