// Finds all the storage in a Chromium profile, and whose each part of it is.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Fault, quote } from "../../base/mod.ts";
import { DEFAULT_BUCKET } from "../../buckets/mod.ts";
import { type Notice, notice } from "../item.ts";
import { namesIn } from "../local_files.ts";
import { numberedFiles } from "./directory.ts";
import { assertNotInUse } from "./in_use.ts";
import { findIndexedDbs, type FoundIndexedDb } from "./indexeddb/mod.ts";
import * as layout from "./layout.ts";
import { type FolderOwner, ownerByIdentifier, readBucketOwners, readOriginOwners } from "./owners.ts";
import { findCaches } from "./storage/caches.ts";
import { findLocalStorage } from "./storage/local_storage.ts";
import { type Part, type Search, sizeOnDisk } from "./storage/part.ts";
import { findServiceWorkers } from "./storage/service_workers.ts";

const FILES = "FileSystem";
const CACHES = "CacheStorage";

/** One file system found in a profile. */
export interface ProfileDirectory {
  folder: string;
  owner: FolderOwner | undefined;
}

/** The file systems in the folder of one owner. */
function fileSystemsIn(base: string): string[] {
  const holdsFiles = (folder: string) => existsSync(join(folder, "Paths")) || numberedFiles(folder).length > 0;
  return namesIn(base).filter((name) => /^[a-z]+$/.test(name)).map((name) => join(base, name)).filter(holdsFiles);
}

/** `buckets` are the owners of the folders in WebStorage, by which a stored handle names its bucket. */
function databasesOf(owner: FolderOwner | undefined, found: FoundIndexedDb, buckets: Map<string, FolderOwner>): Part {
  const rootOf = (id: number) => {
    const named = buckets.get(`${id}`);
    return named && (named.bucket?.root ?? DEFAULT_BUCKET);
  };
  const size = () => found.paths.reduce((sum, path) => sum + sizeOnDisk(path), 0);
  return { kind: "indexedDB", owner, path: found.paths[0], size, read: () => found.read(rootOf) };
}

/** What a profile holds for the origins that are wanted, and what it holds for no known origin. */
export class ScannedProfile implements Search {
  readonly top: string;
  /** The one origin that is wanted, if not all are. */
  readonly origin: string | undefined;
  readonly directories: ProfileDirectory[] = [];
  readonly parts: Part[] = [];
  /** The owners that are named buckets, which may be empty. */
  readonly buckets: FolderOwner[] = [];
  /** What has been left out so far. */
  readonly notices: Notice[] = [];

  /** @throws {Fault} If `folder` is no profile, or is in use. */
  constructor(folder: string, origin?: string) {
    this.top = layout.findTop(folder);
    this.origin = origin;
    assertNotInUse(this.top);
    if (layout.isProfile(this.top)) {
      for (const partition of [this.top, ...layout.appsIn(this.top)]) this.#scanPartition(partition);
    } else if (layout.layoutOf(this.top) === "origins") {
      this.#scanFileSystems(this.top);
    } else {
      this.#scanBuckets(this.top);
    }
    for (const session of layout.sessionsIn(this.top)) {
      this.tell(notice("ignored", `${quote(session)} is another session of the app. Import that folder by itself`));
    }
  }

  isWanted(owner: FolderOwner | undefined): boolean {
    return this.origin === undefined || owner?.origin === undefined || owner.origin === this.origin;
  }

  tell(notice: Notice): void {
    this.notices.push(notice);
  }

  /** @throws {Fault} If nothing has been found, or nothing of the one origin. */
  assertHasStorage(): void {
    const owners = [...this.directories, ...this.parts].map(({ owner }) => owner).concat(this.buckets);
    if (owners.some((owner) => this.origin === undefined || owner?.origin === this.origin)) return;
    const nothing = `The profile ${quote(this.top)} has no files or other storage`;
    const whose = this.origin ? ` of ${this.origin}` : "";
    throw new Fault("not-found", [nothing + whose, ...this.notices.map(({ message }) => message)].join(". "));
  }

  #addParts(parts: Part[]): void {
    for (const part of parts) if (this.isWanted(part.owner)) this.parts.push(part);
  }

  #addFileSystems(folders: string[], owner: FolderOwner | undefined): void {
    if (this.isWanted(owner)) this.directories.push(...folders.map((folder) => ({ folder, owner })));
  }

  #leaveOut(path: string, owner: FolderOwner | undefined, what: string): void {
    if (this.isWanted(owner)) this.tell(notice("ignored", `${quote(path)} is ${what}, which a store does not have`));
  }

  /** A first party's default bucket has a place in each of several folders. The other buckets are in one. */
  #scanPartition(top: string): void {
    this.#scanFileSystems(join(top, layout.FILE_SYSTEM));
    const buckets = this.#scanBuckets(join(top, layout.WEB_STORAGE));
    const databases = findIndexedDbs(join(top, layout.INDEXED_DB));
    this.#addParts(databases.map((found) => databasesOf(ownerByIdentifier(found.name), found, buckets)));
    this.#addParts(findLocalStorage(top, this));
    const caches = join(top, layout.SERVICE_WORKER, CACHES);
    this.#addParts(namesIn(caches).flatMap((name) => findCaches(join(caches, name))));
    this.#addParts(findServiceWorkers(join(top, layout.SERVICE_WORKER), this));
    for (const name of namesIn(join(top, "databases")).filter((name) => /_\d+$/.test(name))) {
      this.#leaveOut(join(top, "databases", name), ownerByIdentifier(name), "Web SQL");
    }
  }

  #scanFileSystems(top: string): void {
    const found = namesIn(top).map((name) => ({ name, folders: fileSystemsIn(join(top, name)) }));
    if (found.every(({ folders }) => folders.length === 0)) return;
    const owners = readOriginOwners(top, (message) => this.tell(notice("damage", message)));
    for (const { name, folders } of found) this.#addFileSystems(folders, owners.get(name));
  }

  #scanBuckets(top: string): Map<string, FolderOwner> {
    if (namesIn(top).length === 0) return new Map();
    const owners = readBucketOwners(top, (message) => this.tell(notice("damage", message)));
    for (const owner of owners.values()) {
      if (owner.key && owner.bucket && this.isWanted(owner)) this.buckets.push(owner);
    }
    for (const name of namesIn(top)) this.#scanBucket(join(top, name), owners.get(name), owners);
    return owners;
  }

  #scanBucket(folder: string, owner: FolderOwner | undefined, buckets: Map<string, FolderOwner>): void {
    if (!this.isWanted(owner)) return;
    this.#addFileSystems(fileSystemsIn(join(folder, FILES)), owner);
    this.#addParts(findIndexedDbs(join(folder, layout.INDEXED_DB)).map((found) => databasesOf(owner, found, buckets)));
    this.#addParts(findCaches(join(folder, CACHES)).map((part) => ({ ...part, owner })));
    for (const name of namesIn(folder).filter((name) => ![FILES, layout.INDEXED_DB, CACHES].includes(name))) {
      if (!name.startsWith(".")) this.#leaveOut(join(folder, name), owner, "a kind of storage");
    }
  }
}
