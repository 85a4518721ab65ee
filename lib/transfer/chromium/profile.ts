// Where each part of a Chromium profile goes in a store.
import { basename, relative, sep } from "node:path";
import { quote } from "../../base/mod.ts";
import { DEFAULT_BUCKET, keyText, Shelf, storageKey, type Volume } from "../../buckets/mod.ts";
import { filesOf } from "../../files/mod.ts";
import type { StorageKey } from "../../store/mod.ts";
import { formatUrl } from "../../web/mod.ts";
import { isRemark, type Notice, notice, type Remark, type Source } from "../item.ts";
import type { RecordItem, RecordSource } from "../records/items.ts";
import { readChromiumDirectory } from "./directory.ts";
import { ROOTS } from "./layout.ts";
import type { FolderOwner } from "./owners.ts";
import { type ProfileDirectory, ScannedProfile } from "./scan.ts";
import { type Part, sizeOnDisk } from "./storage/part.ts";

export { ScannedProfile };

/** The origin that gets the storage whose own origin is unknown, or is of a kind that a store does not have. */
const UNKNOWN_ORIGIN = "https://lost-and-found.invalid";

/**
 * The storage in a profile: all of it, or one origin's in every partition.
 *
 * @throws {Fault} If there is none, or the profile is in use.
 */
export function scanProfile(folder: string, origin?: string): ScannedProfile {
  const profile = new ScannedProfile(folder, origin);
  profile.assertHasStorage();
  return profile;
}

/** The start of a sentence about something that has no place of its own in a store. */
function withoutPlace(path: string, owner: FolderOwner | undefined): string {
  const whose = owner ? `belongs to ${quote(owner.name)}, in a way that a store cannot hold` : "has no known origin";
  return `${quote(path)} ${whose}`;
}

/** The notice for what only an import of the whole profile brings. It is a loss if it is the wanted origin's. */
function leftBehind(path: string, owner: FolderOwner | undefined, what: string): Notice {
  const message = `${withoutPlace(path, owner)}. Import the whole profile to get its ${what}`;
  return notice(owner?.origin ? "lost" : "damage", message);
}

function lostAndFoundFiles(
  volume: Volume,
  profile: ScannedProfile,
  { folder, owner }: ProfileDirectory,
): (Source | Remark)[] {
  if (profile.origin !== undefined) return [leftBehind(folder, owner, "files")];
  const path = relative(profile.top, folder).split(sep);
  const files = filesOf(new Shelf(volume, storageKey(UNKNOWN_ORIGIN)), "opfs");
  return [
    notice("damage", `${withoutPlace(folder, owner)}. Its files are in ${formatUrl(UNKNOWN_ORIGIN, "opfs", path)}`),
    { target: { files, path }, items: readChromiumDirectory(folder) },
  ];
}

async function* withPrefix(part: Part, prefix: string): AsyncGenerator<RecordItem | Remark, void> {
  for await (const item of part.read()) {
    yield !isRemark(item) && "name" in item ? { ...item, name: prefix + item.name } : item;
  }
}

/** Databases and caches have names, by which those of many owners can be told apart in one origin. */
function lostAndFoundRecords(volume: Volume, profile: ScannedProfile, part: Part): (RecordSource | Remark)[] {
  const { kind, path, owner } = part;
  if (kind === "localStorage" || kind === "serviceWorkers") {
    const what = kind === "localStorage" ? kind : "service worker";
    return [notice("lost", `Some of ${withoutPlace(path, owner)}. Its ${what} is left out`)];
  }
  const what = kind === "caches" ? kind : "databases";
  if (profile.origin !== undefined) return [leftBehind(path, owner, what)];
  const prefix = `${relative(profile.top, path).split(sep).join("/")}/`;
  const bucket = new Shelf(volume, storageKey(UNKNOWN_ORIGIN)).bucket(DEFAULT_BUCKET);
  const place = `${UNKNOWN_ORIGIN}, with ${quote(prefix)} before their names`;
  return [
    notice("damage", `${withoutPlace(path, owner)}. Its ${what} are in ${place}`),
    { bucket, isSalvage: true, records: withPrefix(part, prefix) },
  ];
}

function hasExpired(volume: Volume, { bucket }: FolderOwner): boolean {
  return (bucket?.policies.expires ?? Infinity) <= volume.now();
}

function fileSources(
  volume: Volume,
  profile: ScannedProfile,
  directory: ProfileDirectory,
  temporary: boolean,
): (Source | Remark)[] {
  const { folder, owner } = directory;
  const type = ROOTS[basename(folder)];
  if (!owner?.key || typeof type !== "string") return lostAndFoundFiles(volume, profile, directory);
  if (hasExpired(volume, owner)) return [];
  const { bucket } = owner;
  const root = type === "persistent" ? type : bucket?.root ?? (temporary ? "temporary" : type);
  const files = filesOf(new Shelf(volume, owner.key), root);
  const policies = root === bucket?.root ? bucket.policies : undefined;
  return [{ target: { files, path: [] }, policies, items: readChromiumDirectory(folder) }];
}

function recordSource(volume: Volume, owner: FolderOwner, records: RecordSource["records"]): RecordSource {
  const bucket = new Shelf(volume, owner.key!).bucket(owner.bucket?.root ?? DEFAULT_BUCKET);
  return { bucket, policies: owner.bucket?.policies, isSalvage: true, records };
}

/** What to import from a profile. With `temporary`, the files that would go to OPFS go to the temporary file system. */
export function* profileSources(
  volume: Volume,
  profile: ScannedProfile,
  temporary: boolean,
): Generator<Source | RecordSource | Remark, void> {
  yield* profile.notices;
  for (const directory of profile.directories) yield* fileSources(volume, profile, directory, temporary);
  for (const owner of profile.buckets) {
    const expired = notice("ignored", `${quote(owner.bucket!.root)} of ${owner.origin} has expired`);
    yield hasExpired(volume, owner) ? expired : recordSource(volume, owner, []);
  }
  for (const part of profile.parts) {
    if (!part.owner?.key) yield* lostAndFoundRecords(volume, profile, part);
    else if (!hasExpired(volume, part.owner)) yield recordSource(volume, part.owner, part.read());
  }
}

/** The bytes that one origin takes up in a profile, in one partition and all its buckets. */
export interface ListedOrigin extends StorageKey {
  sizes: Record<"files" | Part["kind"], number>;
}

/** A profile's origins, in order. */
export function listOrigins(profile: ScannedProfile): ListedOrigin[] {
  const listed = new Map<string, ListedOrigin>();
  function sizesOf(owner: FolderOwner | undefined): ListedOrigin["sizes"] {
    const key = owner?.key ?? storageKey(UNKNOWN_ORIGIN);
    const none = { files: 0, indexedDB: 0, localStorage: 0, caches: 0, serviceWorkers: 0 };
    if (!listed.has(keyText(key))) listed.set(keyText(key), { ...key, sizes: none });
    return listed.get(keyText(key))!.sizes;
  }
  for (const owner of profile.buckets) sizesOf(owner);
  for (const { folder, owner } of profile.directories) sizesOf(owner).files += sizeOnDisk(folder);
  for (const part of profile.parts) sizesOf(part.owner)[part.kind] += part.size();
  return [...listed.keys()].sort().map((text) => listed.get(text)!);
}
