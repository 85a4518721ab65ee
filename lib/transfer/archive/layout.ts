// Where things are in the archive of an origin. docs/format.md describes it.
import { Fault } from "../../base/mod.ts";
import { BUCKET_PREFIX, FIXED_ROOTS, isBucketName, type Policies, storageKey } from "../../buckets/mod.ts";
import type { Path } from "../../files/mod.ts";
import type { StorageKey } from "../../store/mod.ts";
import { namesIn } from "../local_files.ts";

export const ARCHIVE_VERSION = 1;
/** The folder of all that is not a file of the origin's. */
export const OWN_FOLDER = ".originfs";
export const ABOUT_FILE = "about.json";
export const RECORDS_FOLDER = "records";

/** What an archive says of its origin. */
export interface About extends StorageKey {
  readonly originfs: number;
  /** By root, the policies that a new bucket would not have by itself. */
  readonly buckets?: Record<string, Policies>;
}

export function damagedArchive(why: string): Fault {
  return new Fault("bad-input", `The archive is damaged: ${why}`);
}

/** An archive is read once, from its beginning, and tar packs a folder in any order. */
export function outOfOrder(why: string): Fault {
  const advice = "If it was packed again, unpack it and import the folder";
  return new Fault("bad-input", `The archive is out of order or incomplete: ${why}. ${advice}`);
}

/** In the export of a whole store, the folder of one origin. */
export function folderOf({ origin, partition }: StorageKey): string {
  return [origin, partition].filter(Boolean).map(encodeURIComponent).join("@");
}

/** The origin that a folder of that name is for, if any. */
export function keyOfFolder(name: string): StorageKey | undefined {
  try {
    const [origin, partition] = name.split("@").map(decodeURIComponent);
    const key = storageKey(origin, partition);
    return folderOf(key) === name ? key : undefined;
  } catch (error) {
    if (error instanceof URIError || error instanceof Fault) return undefined;
    throw error;
  }
}

/** Whether a local folder is an export that says whose data it has: a store's, or an origin's archive unpacked. */
export function namesItsOrigins(folder: string): boolean {
  return namesIn(folder).some((name) => name === OWN_FOLDER || keyOfFolder(name));
}

/** The root that a path begins with, if any. */
export function rootAt([first, second]: Path): string | undefined {
  if (`${first}/` !== BUCKET_PREFIX) return FIXED_ROOTS.find((root) => root === first);
  return second !== undefined && isBucketName(second) ? BUCKET_PREFIX + second : undefined;
}

function policiesIn({ names, persisted, strict, quota, expires }: Policies): Policies {
  const wholeNumber = (value: unknown) => (Number.isSafeInteger(value) ? value as number : undefined);
  return {
    names: names === "web" || names === "portable" ? names : undefined,
    persisted: persisted ? 1 : 0,
    strict: strict ? 1 : 0,
    quota: wholeNumber(quota),
    expires: wholeNumber(expires),
  };
}

function readAbout(text: string): About | undefined {
  try {
    const { originfs, origin, partition, buckets = {} }: About = JSON.parse(text);
    const policies = Object.entries(buckets).map(([root, given]) => [root, policiesIn(given)]);
    return { originfs, ...storageKey(origin, partition || undefined), buckets: Object.fromEntries(policies) };
  } catch {
    return undefined;
  }
}

/** @throws {Fault} If the text is malformed, or of a later version. */
export function parseAbout(text: string): About {
  const about = readAbout(text);
  if (!about || !Number.isSafeInteger(about.originfs)) throw damagedArchive(`its ${ABOUT_FILE} is malformed`);
  if (about.originfs <= ARCHIVE_VERSION) return about;
  throw new Fault("bad-input", `The archive is of version ${about.originfs}, which needs a newer originfs`);
}
