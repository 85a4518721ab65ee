// Whose the folders and the records of a Chromium profile are.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Fault, quote } from "../../base/mod.ts";
import { BUCKET_PREFIX, isBucketName, type Policies, storageKey } from "../../buckets/mod.ts";
import { type ChromiumBucket, readChromiumBuckets, type StorageKey } from "../../store/mod.ts";
import { readLevelDb } from "./leveldb.ts";
import { pickledText, Reader } from "./bytes.ts";
import { withSqliteCopy } from "./sqlite_copy.ts";

/** The owner of a folder. */
export interface FolderOwner {
  /** Chromium's name for it. */
  name: string;
  /** Undefined if the name has none that is valid. */
  origin: string | undefined;
  /** Undefined if a store has no such owner. */
  key: StorageKey | undefined;
  /** For a named bucket: its root, and its policies. */
  bucket?: { root: string; policies: Policies };
}

function keyIfValid(origin: string, topLevelSite?: string): StorageKey | undefined {
  try {
    return storageKey(origin, topLevelSite);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
}

/** From "https_example.com_0", where 0 is the default port, and the colons of an IPv6 address are underscores too. */
export function ownerByIdentifier(name: string): FolderOwner {
  const [, scheme, host, port] = /^([^_]+)_(.*)_(\d+)$/.exec(name) ?? [];
  if (!scheme) return { name, origin: undefined, key: undefined };
  const hostname = host[0] === "[" ? host.replaceAll("_", ":") : host;
  const key = keyIfValid(`${scheme}://${hostname}${port === "0" ? "" : `:${port}`}`);
  return { name, origin: key?.origin, key };
}

/** The name that {@link ownerByIdentifier} reads. */
export function identifierOf({ protocol, hostname, port }: URL): string {
  return `${protocol.slice(0, -1)}_${hostname.replaceAll(":", "_")}_${port || 0}`;
}

/** "https://a.example/" or "https://a.example/^0https://top.example". Other marks are partitions with no name here. */
export function ownerByKey(name: string): FolderOwner {
  const [, url, topLevelSite] = /^([^^]+)(?:\^0([^^]+))?$/.exec(name) ?? [];
  return { name, origin: keyIfValid(name.split("^")[0])?.origin, key: url ? keyIfValid(url, topLevelSite) : undefined };
}

/** The owners of the folders in a "File System" folder, which holds first-party storage outside buckets. */
export function readOriginOwners(top: string, onDamage: (message: string) => void): Map<string, FolderOwner> {
  const owners = new Map<string, FolderOwner>();
  const index = join(top, "Origins");
  for (const [key, folder] of existsSync(index) ? readLevelDb(index, onDamage) : []) {
    if (key.startsWith("ORIGIN:")) owners.set(folder.toString(), ownerByIdentifier(key.slice("ORIGIN:".length)));
  }
  // A Chrome App's own origin has a folder of this name, and no entry in the index.
  const primary = join(top, "primary.origin");
  if (!existsSync(primary)) return owners;
  try {
    owners.set("primary", ownerByIdentifier(pickledText(new Reader(readFileSync(primary).subarray(4)))));
  } catch (error) {
    onDamage(`${quote(primary)} cannot be read: ${(error as Error).message}`);
  }
  return owners;
}

function ownerOfBucket({ storageKey: name, name: bucketName, id: _, ...policies }: ChromiumBucket): FolderOwner {
  const owner = ownerByKey(name);
  if (bucketName === "_default") return owner;
  const bucket = { root: BUCKET_PREFIX + bucketName, policies };
  return { ...owner, key: isBucketName(bucketName) ? owner.key : undefined, bucket };
}

/** The owners of the folders in a "WebStorage" folder, which holds named buckets and all partitioned storage. */
export function readBucketOwners(top: string, onDamage: (message: string) => void): Map<string, FolderOwner> {
  const database = join(top, "QuotaManager");
  try {
    const buckets = withSqliteCopy(database, readChromiumBuckets);
    return new Map(buckets.map((bucket) => [`${bucket.id}`, ownerOfBucket(bucket)]));
  } catch (error) {
    onDamage(`The list of buckets ${quote(database)} cannot be read: ${(error as Error).message}`);
    return new Map();
  }
}
