// Finds the file systems in a Chromium profile, and whose they are.
import { chmodSync, copyFileSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { Fault, quote } from "../base/mod.ts";
import { BUCKET_PREFIX, isBucketName, type Policies, Shelf, storageKey, type Volume } from "../buckets/mod.ts";
import { filesOf } from "../files/mod.ts";
import { type ChromiumBucket, readChromiumBuckets, type StorageKey } from "../store/mod.ts";
import { readChromiumDirectory } from "./chromium_directory.ts";
import { assertFolder } from "./folder.ts";
import { type Refusal, refusal, type Source } from "./item.ts";
import { readLevelDb } from "./leveldb.ts";
import { trying } from "./local_files.ts";

const FILE_SYSTEM = "File System";
const WEB_STORAGE = "WebStorage";

/** One file system found in a profile. */
export interface ProfileDirectory {
  folder: string;
  /** Chromium's name for its owner. */
  owner: string;
  /** Undefined if a store has no such owner. */
  key: StorageKey | undefined;
  /** "opfs" for the one directory that is both OPFS and the temporary file system. */
  root: string;
  policies?: Policies;
}

/** The profile that a folder is, is a part of, or is the only one in. */
function findProfile(folder: string): string {
  assertFolder(folder);
  const isProfile = (path: string) => [FILE_SYSTEM, WEB_STORAGE].some((name) => existsSync(join(path, name)));
  if (isProfile(folder)) return folder;
  if ([FILE_SYSTEM, WEB_STORAGE].includes(basename(resolve(folder)))) return dirname(resolve(folder));
  const inside = trying("read", folder, () => readdirSync(folder)).filter((name) => isProfile(join(folder, name)));
  if (inside.length === 1) return join(folder, inside[0]);
  throw new Fault(
    "bad-input",
    inside.length > 1
      ? `${quote(folder)} holds several profiles. Name one of them: ${inside.sort().map(quote).join(", ")}`
      : `${quote(folder)} is not a Chromium profile: it has no "${FILE_SYSTEM}" or "${WEB_STORAGE}" folder`,
  );
}

function keyIfValid(origin: string, topLevelSite?: string): StorageKey | undefined {
  try {
    return storageKey(origin, topLevelSite);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
}

/** "https_example.com_0", where 0 is the default port, and the colons of an IPv6 address are underscores too. */
function keyOfIdentifier(identifier: string): StorageKey | undefined {
  const [, scheme, host, port] = /^([^_]+)_(.*)_(\d+)$/.exec(identifier) ?? [];
  if (!scheme) return undefined;
  return keyIfValid(
    `${scheme}://${host[0] === "[" ? host.replaceAll("_", ":") : host}${port === "0" ? "" : `:${port}`}`,
  );
}

/** "https://a.example/" or "https://a.example/^0https://top.example". Other marks are partitions with no name here. */
function keyOfSerialized(text: string): StorageKey | undefined {
  const [, origin, topLevelSite] = /^([^^]+)(?:\^0([^^]+))?$/.exec(text) ?? [];
  return origin ? keyIfValid(origin, topLevelSite) : undefined;
}

function directoriesIn(base: string, owner: Omit<ProfileDirectory, "folder">): ProfileDirectory[] {
  return [{ ...owner, folder: join(base, "t") }, { ...owner, folder: join(base, "p"), root: "persistent" }]
    .filter(({ folder }) => existsSync(join(folder, "Paths")));
}

/** First-party storage outside buckets. */
function defaultDirectories(profile: string): ProfileDirectory[] {
  const index = join(profile, FILE_SYSTEM, "Origins");
  if (!existsSync(index)) return [];
  return [...readLevelDb(index)].flatMap(([key, value]) => {
    const owner = key.slice("ORIGIN:".length);
    const number = value.toString();
    if (!key.startsWith("ORIGIN:") || !/^\d+$/.test(number)) return [];
    return directoriesIn(join(profile, FILE_SYSTEM, number), { owner, key: keyOfIdentifier(owner), root: "opfs" });
  });
}

/** SQLite would lock the database, and might write beside it, so it is given a copy. */
function readBuckets(database: string): ChromiumBucket[] {
  const scratch = mkdtempSync(join(tmpdir(), "originfs-"));
  const copy = join(scratch, "buckets");
  try {
    for (const end of ["", "-journal", "-wal"].filter((end) => !end || existsSync(database + end))) {
      trying("read", database + end, () => copyFileSync(database + end, copy + end));
      chmodSync(copy + end, 0o600);
    }
    return readChromiumBuckets(copy);
  } catch (cause) {
    if (cause instanceof Fault) throw cause;
    throw new Fault("bad-input", `Cannot read the buckets in ${quote(database)}: ${(cause as Error).message}`, {
      cause,
    });
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** Named buckets, and all partitioned storage. */
function bucketDirectories(profile: string): ProfileDirectory[] {
  const top = join(profile, WEB_STORAGE);
  const base = (id: string | number) => join(top, `${id}`, "FileSystem");
  if (!existsSync(top) || !trying("read", top, () => readdirSync(top)).some((id) => existsSync(base(id)))) return [];
  return readBuckets(join(top, "QuotaManager")).flatMap(({ id, storageKey: owner, name, ...policies }) => {
    if (!Number.isInteger(id)) return [];
    const key = keyOfSerialized(owner);
    if (name === "_default") return directoriesIn(base(id), { owner, key, root: "opfs" });
    return directoriesIn(base(id), {
      owner,
      key: isBucketName(name) ? key : undefined,
      root: BUCKET_PREFIX + name,
      policies,
    });
  });
}

/**
 * The file systems in a profile: all of them, or one origin's in every partition.
 *
 * @throws {Fault} If there are none, or the profile's indexes are damaged.
 */
export function scanProfile(folder: string, origin?: string): ProfileDirectory[] {
  const profile = findProfile(folder);
  const found = [...defaultDirectories(profile), ...bucketDirectories(profile)]
    .filter(({ key }) => origin === undefined || key?.origin === origin);
  if (found.length > 0) return found;
  throw new Fault("not-found", `The profile ${quote(profile)} has no files${origin ? ` of ${origin}` : ""}`);
}

/** What to import for the directories of a profile. Buckets that have expired are left out, as Chromium would. */
export function profileSources(volume: Volume, found: ProfileDirectory[], temporary: boolean): (Source | Refusal)[] {
  return found
    .filter(({ policies }) => (policies?.expires ?? Infinity) > volume.now())
    .map(({ folder, owner, key, root, policies }) => {
      if (!key) return refusal(owner, "is an origin or a partition of a kind that a store does not have");
      const files = filesOf(new Shelf(volume, key), root === "opfs" && temporary ? "temporary" : root);
      return { target: { files, path: [] }, policies, items: readChromiumDirectory(folder) };
    });
}
