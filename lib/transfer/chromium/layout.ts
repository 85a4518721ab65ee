// Which folder is the profile, and which folders in it hold storage.
import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { Fault, quote } from "../../base/mod.ts";
import { assertFolder } from "../folder.ts";
import { namesIn } from "../local_files.ts";
import { NotAProfile } from "./not_a_profile.ts";
import { LEVELDB_FOLDER, SQLITE_FILE } from "./storage/local_storage.ts";

export const FILE_SYSTEM = "File System";
export const WEB_STORAGE = "WebStorage";
export const INDEXED_DB = "IndexedDB";
export const SERVICE_WORKER = "Service Worker";
const STORAGE = [FILE_SYSTEM, WEB_STORAGE, INDEXED_DB, SERVICE_WORKER, LEVELDB_FOLDER, SQLITE_FILE];

/** By the name of a folder: the root that it goes to. Chromium has one folder for OPFS and temporary files. */
export const ROOTS: Record<string, string | undefined> = { t: "opfs", p: "persistent" };

const hasAny = (folder: string, names: string[]) => names.some((name) => existsSync(join(folder, name)));
const pathsIn = (folder: string) => namesIn(folder).map((name) => join(folder, name));

export const isProfile = (folder: string): boolean => hasAny(folder, STORAGE);

/** Whether a folder is a "File System" or a "WebStorage" folder, whatever it is called. */
export function layoutOf(folder: string): "origins" | "buckets" | undefined {
  const owners = namesIn(folder).filter((name) => /^(\d+|primary)$/.test(name)).map((name) => join(folder, name));
  const hasIndex = (base: string) => Object.keys(ROOTS).some((type) => existsSync(join(base, type, "Paths")));
  if (owners.some((owner) => hasIndex(join(owner, "FileSystem")))) return "buckets";
  if (existsSync(join(folder, "QuotaManager")) && owners.length > 0) return "buckets";
  return owners.some(hasIndex) || existsSync(join(folder, "Origins", "CURRENT")) ? "origins" : undefined;
}

/** An Electron app's other sessions. Each is a profile of its own, which may have the same origins. */
export function sessionsIn(top: string): string[] {
  return pathsIn(join(top, "Partitions")).filter(isProfile);
}

/** The folders of a profile's Chrome Apps, which are laid out as it is. */
export function appsIn(top: string): string[] {
  return pathsIn(join(top, "Storage", "ext")).map((app) => join(app, "def"));
}

/** The profiles in a user data folder. Beside those that people use, Chromium keeps some that have next to nothing. */
function profilesIn(folder: string): string[] {
  const all = [...pathsIn(folder).filter(isProfile), ...sessionsIn(folder)];
  const used = all.filter((profile) => hasAny(profile, [FILE_SYSTEM, WEB_STORAGE]));
  return used.length === 1 ? used : all;
}

/**
 * The folder to scan. `folder` may be a profile, one of its folders of storage, a copy of its "File System" or
 * "WebStorage" under another name, or a folder with just one profile in it.
 */
export function findTop(folder: string): string {
  assertFolder(folder);
  if (isProfile(folder)) return folder;
  if (STORAGE.includes(basename(resolve(folder)))) return dirname(resolve(folder));
  if (layoutOf(folder)) return folder;
  const inside = profilesIn(folder);
  if (inside.length === 1) return inside[0];
  if (inside.length === 0) throw new NotAProfile(folder, STORAGE);
  const names = inside.map((path) => quote(relative(folder, path)));
  throw new Fault("bad-input", `${quote(folder)} holds several profiles. Name one of them: ${names.join(", ")}`);
}
