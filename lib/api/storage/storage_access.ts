// An embedded origin's way to its first-party storage.
import { type Job, step } from "../../base/mod.ts";
import { DEFAULT_BUCKET, grant, hasGrant, isSecure, Shelf, storageKey } from "../../buckets/mod.ts";
import { LocalValues } from "../../records/mod.ts";
import type { StorageKey } from "../../store/mod.ts";
import { callAsync, callSync, type Context, toDictionary } from "../../web/mod.ts";
import { type CacheStorage, createCacheStorage } from "../caches/mod.ts";
import { createFactory, type IndexedDb } from "../indexeddb/mod.ts";
import { createLockManager, type LockManager } from "../locks/mod.ts";
import { type FileSystemDirectoryHandle, STORED_HANDLES } from "../opfs/mod.ts";
import { createStorage, SessionValues, type Storage } from "../web_storage/mod.ts";
import { estimateShelf, opfsRoot, type StorageEstimate } from "./storage_manager.ts";

/** Which parts of its first-party storage an embedded origin asks for. */
export interface StorageAccessTypes {
  /** Everything. */
  all?: boolean;
  /** The origin private file system. */
  getDirectory?: boolean;
  /** The usage and the quota. */
  estimate?: boolean;
  /** IndexedDB. */
  indexedDB?: boolean;
  /** The Cache API. */
  caches?: boolean;
  /** Web Locks. */
  locks?: boolean;
  /** `localStorage`. */
  localStorage?: boolean;
  /** `sessionStorage`. */
  sessionStorage?: boolean;
}

/** An embedded origin's way to its first-party storage. Its methods reject once the grant has ended. */
export interface StorageAccessHandle {
  /**
   * The root of the first-party origin private file system.
   *
   * @throws {DOMException} SecurityError if it was not asked for.
   * @throws {DOMException} NotAllowedError if the grant has ended.
   * @see https://privacycg.github.io/saa-non-cookie-storage/
   */
  getDirectory(): Promise<FileSystemDirectoryHandle>;
  /**
   * The first-party usage and quota.
   *
   * @throws {DOMException} SecurityError if it was not asked for.
   * @throws {DOMException} NotAllowedError if the grant has ended.
   * @see https://privacycg.github.io/saa-non-cookie-storage/
   */
  estimate(): Promise<StorageEstimate>;
  /** The first-party databases. */
  readonly indexedDB: IndexedDb;
  /** The first-party caches. */
  readonly caches: CacheStorage;
  /** The first-party locks. */
  readonly locks: LockManager;
  /** The first-party `localStorage`. */
  readonly localStorage: Storage;
  /** A `sessionStorage` apart from the embedded page's. */
  readonly sessionStorage: Storage;
}

/** The value of `Sec-Fetch-Storage-Access`; null where a browser sends none: same-site, or to an insecure origin. */
export function storageAccessStatus({ shelf, storageAccessActive }: Context): "none" | "inactive" | "active" | null {
  if (!shelf.key.partition || !isSecure(shelf.key.origin)) return null;
  return !hasGrant(shelf.volume, shelf.key) ? "none" : storageAccessActive ? "active" : "inactive";
}

export function hasStorageAccess(context: Context): boolean {
  const { key, volume } = context.shelf;
  volume.assertOpen();
  return key.partition ? storageAccessStatus(context) === "active" : isSecure(key.origin);
}

function notAllowed(message: string): DOMException {
  return new DOMException(message, "NotAllowedError");
}

/** Makes or renews the grant for a partitioned key, asking the host only if there is none. */
async function obtainGrant({ shelf, consent }: Context, key: StorageKey): Promise<void> {
  if (!isSecure(key.origin)) throw notAllowed(`Storage access needs a secure origin, which ${key.origin} is not`);
  if (!key.partition) return;
  const granted = await callAsync(shelf, () => hasGrant(shelf.volume, key));
  if (!granted && !await consent.allowStorageAccess(key.origin, key.partition)) {
    throw notAllowed(`allowStorageAccess did not let ${key.origin} use its first-party storage in ${key.partition}`);
  }
  if (!granted || !shelf.volume.readOnly) await callAsync(shelf, () => grant(shelf.volume, key));
}

export async function requestStorageAccess(context: Context, types?: StorageAccessTypes): Promise<StorageAccessHandle> {
  const asked = types === undefined ? { all: true } : { ...toDictionary(types, "The types") };
  if (!Object.values(asked).some(Boolean)) throw new DOMException("No type of storage was asked for", "SecurityError");
  const { volume, key } = context.shelf;
  await obtainGrant(context, key);
  context.storageAccessActive = true;
  const firstParty = new Shelf(volume, { origin: key.origin, partition: "" });
  const assertAsked = (type: keyof StorageAccessTypes) => {
    if (!asked.all && !asked[type]) throw new DOMException(`${type} was not asked for`, "SecurityError");
  };
  const whileGranted = <T>(value: T) => () => {
    if (callSync(() => hasStorageAccess(context))) return value;
    throw notAllowed("The storage access grant has expired or was revoked");
  };
  function* offer<T>(type: keyof StorageAccessTypes, use: Job<T>): Job<T> {
    assertAsked(type);
    yield* step(whileGranted(undefined));
    return yield* use;
  }
  const handle = {
    getDirectory: () => callAsync(firstParty, offer("getDirectory", step(() => opfsRoot(firstParty)))),
    estimate: () => callAsync(firstParty, offer("estimate", estimateShelf(firstParty))),
  };
  const attributes = {
    indexedDB: createFactory(context.realm, whileGranted(firstParty.bucket(DEFAULT_BUCKET)), STORED_HANDLES),
    caches: createCacheStorage(context.realm, whileGranted(firstParty.bucket(DEFAULT_BUCKET))),
    locks: createLockManager(context.realm, whileGranted(firstParty)),
    localStorage: createStorage(whileGranted(new LocalValues(firstParty))),
    sessionStorage: createStorage(whileGranted(new SessionValues())),
  };
  for (const [type, value] of Object.entries(attributes)) {
    Object.defineProperty(handle, type, {
      get() {
        assertAsked(type as keyof typeof attributes);
        return value;
      },
    });
  }
  return handle as StorageAccessHandle;
}

export async function requestStorageAccessFor(context: Context, requestedOrigin: string): Promise<void> {
  const { origin, partition } = context.shelf.key;
  if (partition || !isSecure(origin)) throw notAllowed("Only a secure top-level site can ask on another's behalf");
  await obtainGrant(
    context,
    callSync(() => storageKey(`${requestedOrigin}`, origin), { security: "NotAllowedError" }),
  );
}
