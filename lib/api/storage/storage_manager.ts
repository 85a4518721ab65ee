// `navigator.storage`: https://storage.spec.whatwg.org/#api
import { type Job, step } from "../../base/mod.ts";
import type { Bucket, Shelf } from "../../buckets/mod.ts";
import { INDEXED_DB } from "../../databases/mod.ts";
import { filesOf } from "../../files/mod.ts";
import { textKinds } from "../../kinds/mod.ts";
import { CACHES, LOCAL_STORAGE, SERVICE_WORKERS, SHARED_STORAGE } from "../../records/mod.ts";
import { callAsync, type Context, defineInterface, type ErrorNames, Internals } from "../../web/mod.ts";
import { createHandle, type FileSystemDirectoryHandle } from "../opfs/mod.ts";

/** How much is stored, and how much may be. */
export interface StorageEstimate {
  /** Bytes in use: files' lengths, 160 for each entry, the growth of open streams, and records. */
  usage: number;
  /** The most that `usage` may reach. */
  quota: number;
  /** The same usage by kind of storage, under Chromium's names for the kinds that it counts. */
  usageDetails: {
    fileSystem?: number;
    indexedDB?: number;
    caches?: number;
    localStorage?: number;
    serviceWorkerRegistrations?: number;
    sharedStorage?: number;
  };
}

const DETAILS = {
  indexedDB: INDEXED_DB,
  caches: CACHES,
  localStorage: LOCAL_STORAGE,
  serviceWorkerRegistrations: SERVICE_WORKERS,
  sharedStorage: SHARED_STORAGE,
};

/** What the kinds of storage other than files use, where that is more than nothing. */
export function recordDetails(byKind: Map<string, number>): StorageEstimate["usageDetails"] {
  const kinds = [...Object.entries(DETAILS), ...textKinds().map((kind) => [kind.name, kind] as const)];
  return Object.fromEntries(kinds.map(([name, kind]) => [name, byKind.get(kind.name)]).filter(([, bytes]) => bytes));
}

/** The estimate for all that an origin keeps outside its persistent file system. */
export function* estimateShelf(shelf: Shelf): Job<StorageEstimate> {
  yield* shelf.evictExpired();
  const { usage, quota } = yield* step(() => shelf.estimate("temporary"));
  const details = recordDetails(yield* step(() => shelf.usageByKind()));
  const fileSystem = Object.values(details).reduce((rest, bytes) => rest - bytes, usage);
  return { quota, usage, usageDetails: fileSystem > 0 ? { ...details, fileSystem } : details };
}

/** The root handle of an origin's private file system. */
export function opfsRoot(shelf: Shelf): FileSystemDirectoryHandle {
  return createHandle(filesOf(shelf, "opfs").ensure(), [], "directory");
}

/** Whether the host lets an origin keep data of this size from eviction. */
export async function mayPersist({ consent, shelf }: Context, size: number): Promise<boolean> {
  return !!await consent.allowPersistent(shelf.key.origin, size);
}

/** Exempts a bucket from eviction, if the host consents. Returns whether it is exempt. */
export async function persist(context: Context, find: () => Bucket, names?: ErrorNames): Promise<boolean> {
  const { shelf } = context;
  const inspect = (bucket: Bucket) => ({ persisted: bucket.record()?.persisted, usage: bucket.estimate().usage });
  const { persisted, usage } = await callAsync(shelf, () => inspect(find()), names);
  if (persisted) return true;
  if (!await mayPersist(context, usage)) return false;
  await callAsync(shelf, () => find().setPolicies({ persisted: 1 }), names);
  return true;
}

const managers = new Internals<Context>("a StorageManager");

/** The `navigator.storage` of a site. */
export function createStorageManager(context: Context): StorageManager {
  return managers.create(StorageManager, context);
}

/** `navigator.storage`: the origin private file system, and the origin's quota. */
export class StorageManager {
  readonly #context: Context = managers.claim();
  readonly #shelf: Shelf = this.#context.shelf;

  private constructor() {}

  /**
   * The root of the origin private file system.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://fs.spec.whatwg.org/#dom-storagemanager-getdirectory
   */
  getDirectory(): Promise<FileSystemDirectoryHandle> {
    return callAsync(this.#shelf, () => opfsRoot(this.#shelf));
  }

  /**
   * The usage and the quota of all the origin's storage but its persistent file system, which has its own.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://storage.spec.whatwg.org/#dom-storagemanager-estimate
   */
  estimate(): Promise<StorageEstimate> {
    return callAsync(this.#shelf, estimateShelf(this.#shelf));
  }

  /**
   * Asks `allowPersistent` to exempt OPFS, IndexedDB, caches and localStorage from eviction. Resolves to whether it
   * is exempt.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://storage.spec.whatwg.org/#dom-storagemanager-persist
   */
  persist(): Promise<boolean> {
    return persist(this.#context, () => filesOf(this.#shelf, "opfs").ensure().bucket);
  }

  /**
   * Whether the origin private file system is exempt from eviction.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://storage.spec.whatwg.org/#dom-storagemanager-persisted
   */
  persisted(): Promise<boolean> {
    return callAsync(this.#shelf, () => !!this.#shelf.bucket("opfs").record()?.persisted);
  }
}
defineInterface(StorageManager, "StorageManager", {
  promises: { getDirectory: 0, estimate: 0, persist: 0, persisted: 0 },
});
