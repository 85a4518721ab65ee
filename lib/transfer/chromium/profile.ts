// Finds the file systems in a Chromium profile, and where each of them goes in a store.
import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { Fault, quote } from "../../base/mod.ts";
import { Shelf, storageKey, type Volume } from "../../buckets/mod.ts";
import { filesOf } from "../../files/mod.ts";
import { formatUrl } from "../../web/mod.ts";
import { numberedFiles, readChromiumDirectory } from "./directory.ts";
import { type FolderOwner, readBucketOwners, readOriginOwners } from "./owners.ts";
import { assertFolder } from "../folder.ts";
import { notice, type Remark, type Source } from "../item.ts";
import { namesIn } from "../local_files.ts";

const FILE_SYSTEM = "File System";
const WEB_STORAGE = "WebStorage";
/** The origin that gets the files whose own origin is unknown, or is of a kind that a store does not have. */
const UNKNOWN_ORIGIN = "https://lost-and-found.invalid";
/** By the name of a folder: the root that it goes to. Chromium has one folder for OPFS and temporary files. */
const ROOTS: Record<string, string | undefined> = { t: "opfs", p: "persistent" };

/** One file system found in a profile. */
interface ProfileDirectory {
  folder: string;
  owner: FolderOwner | undefined;
}

/** What a profile holds, and a sentence for each part of its indexes that could not be read. */
export interface ScannedProfile {
  top: string;
  directories: ProfileDirectory[];
  damage: string[];
  /** The one origin that is wanted, if not all are. */
  origin: string | undefined;
}

/** The file systems in the folder of one owner. */
function fileSystemsIn(base: string): string[] {
  const holdsFiles = (folder: string) => existsSync(join(folder, "Paths")) || numberedFiles(folder).length > 0;
  return namesIn(base).filter((name) => /^[a-z]+$/.test(name)).map((name) => join(base, name)).filter(holdsFiles);
}

/** Whether a folder is a "File System" or a "WebStorage" folder, whatever it is called. */
function layoutOf(folder: string): "origins" | "buckets" | undefined {
  const owners = namesIn(folder).filter((name) => /^(\d+|primary)$/.test(name)).map((name) => join(folder, name));
  const hasIndex = (base: string) => Object.keys(ROOTS).some((type) => existsSync(join(base, type, "Paths")));
  if (owners.some((owner) => hasIndex(join(owner, "FileSystem")))) return "buckets";
  return owners.some(hasIndex) || existsSync(join(folder, "Origins", "CURRENT")) ? "origins" : undefined;
}

const isProfile = (path: string) => [FILE_SYSTEM, WEB_STORAGE].some((name) => existsSync(join(path, name)));

/**
 * The folder to scan. `folder` may be a profile, a profile's "File System" or "WebStorage", a copy of one of those two
 * under another name, or a folder with just one profile in it.
 */
function findTop(folder: string): string {
  assertFolder(folder);
  if (isProfile(folder)) return folder;
  if ([FILE_SYSTEM, WEB_STORAGE].includes(basename(resolve(folder)))) return dirname(resolve(folder));
  if (layoutOf(folder)) return folder;
  const inside = namesIn(folder).filter((name) => isProfile(join(folder, name)));
  if (inside.length === 1) return join(folder, inside[0]);
  throw new Fault(
    "bad-input",
    inside.length > 1
      ? `${quote(folder)} holds several profiles. Name one of them: ${inside.map(quote).join(", ")}`
      : `${quote(folder)} is not a Chromium profile: it has no "${FILE_SYSTEM}" or "${WEB_STORAGE}" folder`,
  );
}

/** The folders that hold file systems: a profile's own, and those of its Chrome Apps. */
function storageFolders(top: string): { folder: string; layout: "origins" | "buckets" }[] {
  if (!isProfile(top)) return [{ folder: top, layout: layoutOf(top)! }];
  const apps = join(top, "Storage", "ext");
  return [top, ...namesIn(apps).map((app) => join(apps, app, "def"))].flatMap((partition) => [
    { folder: join(partition, FILE_SYSTEM), layout: "origins" as const },
    { folder: join(partition, WEB_STORAGE), layout: "buckets" as const },
  ]);
}

/**
 * The file systems in a profile: all of them, or one origin's in every partition.
 *
 * @throws {Fault} If there are none.
 */
export function scanProfile(folder: string, origin?: string): ScannedProfile {
  const scanned: ScannedProfile = { top: findTop(folder), directories: [], damage: [], origin };
  for (const { folder, layout } of storageFolders(scanned.top)) {
    const found = namesIn(folder).flatMap((name) => {
      const base = layout === "origins" ? join(folder, name) : join(folder, name, "FileSystem");
      return fileSystemsIn(base).map((folder) => ({ name, folder }));
    });
    if (found.length === 0) continue;
    const readOwners = layout === "origins" ? readOriginOwners : readBucketOwners;
    const owners = readOwners(folder, (message) => scanned.damage.push(message));
    for (const { name, folder } of found) scanned.directories.push({ folder, owner: owners.get(name) });
  }
  const isWanted = ({ owner }: ProfileDirectory) => origin === undefined || owner?.key?.origin === origin;
  if (scanned.directories.some(isWanted)) return scanned;
  const nothing = `The profile ${quote(scanned.top)} has no files${origin ? ` of ${origin}` : ""}`;
  throw new Fault("not-found", [nothing, ...scanned.damage].join(". "));
}

/** What to import for a file system that has no place of its own in a store. */
function lostAndFoundSources(
  volume: Volume,
  profile: ScannedProfile,
  { folder, owner }: ProfileDirectory,
): (Source | Remark)[] {
  const whose = owner ? `belongs to ${quote(owner.name)}, in a way that a store cannot hold` : "has no known origin";
  if (profile.origin !== undefined) {
    return [notice("damage", `${quote(folder)} ${whose}. Import the whole profile to get its files`)];
  }
  const path = relative(profile.top, folder).split(sep);
  const files = filesOf(new Shelf(volume, storageKey(UNKNOWN_ORIGIN)), "opfs");
  return [
    notice("damage", `${quote(folder)} ${whose}. Its files are in ${formatUrl(UNKNOWN_ORIGIN, "opfs", path)}`),
    { target: { files, path }, items: readChromiumDirectory(folder) },
  ];
}

/** What to import from a profile. With `temporary`, the files that would go to OPFS go to the temporary file system. */
export function profileSources(volume: Volume, profile: ScannedProfile, temporary: boolean): (Source | Remark)[] {
  const sources = profile.directories.flatMap((directory): (Source | Remark)[] => {
    const { folder, owner } = directory;
    if (owner?.key && profile.origin !== undefined && owner.key.origin !== profile.origin) return [];
    const type = ROOTS[basename(folder)];
    if (!owner?.key || typeof type !== "string") return lostAndFoundSources(volume, profile, directory);
    const { bucket } = owner;
    if ((bucket?.policies.expires ?? Infinity) <= volume.now()) {
      return [notice("ignored", `${quote(bucket!.root)} of ${owner.key.origin} has expired`)];
    }
    const root = type === "persistent" ? type : bucket?.root ?? (temporary ? "temporary" : type);
    const files = filesOf(new Shelf(volume, owner.key), root);
    const policies = root === bucket?.root ? bucket.policies : undefined;
    return [{ target: { files, path: [] }, policies, items: readChromiumDirectory(folder) }];
  });
  return [...profile.damage.map((message) => notice("damage", message)), ...sources];
}
