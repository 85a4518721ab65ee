// The files of SQLite-WASM's opfs-sahpool.
import { Buffer } from "node:buffer";
import { Fault, quote } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { isPathStep, type Path, readVersion } from "../files/mod.ts";
import type { Inode } from "../store/mod.ts";

/** The directory in which SQLite-WASM's opfs-sahpool keeps its randomly named files. */
export const POOL_DIRECTORY = ".opaque";
/** Each has a header this long: the real path in 512 bytes, SQLite's open flags in 4, and a digest. */
export const POOL_HEADER_BYTES = 4096;

const PATH_BYTES = 512;
const DELETE_ON_CLOSE = 0x8;
/** A database, its journal, its super-journal or its log. */
const LASTING_TYPES = 0x100 | 0x800 | 0x4000 | 0x80000;

/** The pool puts the names given to `sqlite3_open` through a URL parser. */
function unescape(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

/**
 * The real path of a file of the pool, or undefined if it is a spare or a temporary one.
 *
 * @throws {Fault} If the path would lead outside the export.
 */
export function realPathOf(volume: Volume, file: Inode): Path | undefined {
  if (file.size < POOL_HEADER_BYTES) return undefined;
  const header = Buffer.alloc(PATH_BYTES + 4);
  readVersion(volume, file, 0, header);
  const flags = header.readUint32BE(PATH_BYTES);
  const end = header.indexOf(0);
  if (end <= 0 || end >= PATH_BYTES || flags & DELETE_ON_CLOSE || !(flags & LASTING_TYPES)) return undefined;
  const text = header.toString("utf8", 0, end);
  const path = text.split("/").filter(Boolean).map(unescape);
  if (path.length > 0 && path.every(isPathStep)) return path;
  throw new Fault("bad-name", `The pool's file ${quote(file.name)} is called ${quote(text)}, which is not a safe path`);
}
