// A site: one origin's storage, as a page would find it.
import * as entries from "../api/entries/mod.ts";
import * as storage from "../api/storage/mod.ts";
import { type CacheStorage, createCacheStorage } from "../api/caches/mod.ts";
import type {
  Callbacks,
  DirectoryEntry,
  DirectoryEntrySync,
  FileEntry,
  FileEntrySync,
  FileSystem,
  FileSystemSync,
} from "../api/entries/mod.ts";
import { createFactory, type IndexedDb } from "../api/indexeddb/mod.ts";
import { STORED_HANDLES } from "../api/opfs/mod.ts";
import { createLockManager, type LockManager } from "../api/locks/mod.ts";
import type {
  DeprecatedStorageQuota,
  StorageAccessHandle,
  StorageAccessTypes,
  StorageBucketManager,
  StorageManager,
} from "../api/storage/mod.ts";
import { fetchFile } from "../api/url/mod.ts";
import { createStorage, type Storage, WatchedValues } from "../api/web_storage/mod.ts";
import { DEFAULT_BUCKET } from "../buckets/mod.ts";
import { LocalValues } from "../records/mod.ts";
import { callAsync, callSync, requireArguments, sites, toDictionary } from "../web/mod.ts";
import { type Checkpoints, checkpointsOf } from "./checkpoints.ts";
import { installGlobals } from "./install.ts";
import { toLimit } from "./options.ts";

/** One origin's storage in one partition: what a page of that origin would find on `window` and `navigator`. */
export class Site {
  /** The type of the temporary file system. */
  readonly TEMPORARY: 0 = entries.TEMPORARY;
  /** The type of the persistent file system. */
  readonly PERSISTENT: 1 = entries.PERSISTENT;
  /** The origin, such as `https://example.com`. */
  readonly origin: string;
  /** The site that the origin is embedded in; null when this is its first-party storage. */
  readonly topLevelSite: string | null;
  /** `navigator.storage`. */
  readonly storage: StorageManager;
  /** `navigator.storageBuckets`. */
  readonly storageBuckets: StorageBucketManager;
  /** `navigator.webkitTemporaryStorage`: the quota of all but the persistent file system. */
  readonly webkitTemporaryStorage: DeprecatedStorageQuota;
  /** `navigator.webkitPersistentStorage`: the quota of the persistent file system. */
  readonly webkitPersistentStorage: DeprecatedStorageQuota;

  /** [IndexedDB](https://w3c.github.io/IndexedDB/), in the same bucket as the origin private file system. */
  readonly indexedDB: IndexedDb;
  /** The [Cache API](https://w3c.github.io/ServiceWorker/#cache-objects), in that bucket too. */
  readonly caches: CacheStorage;
  /** [Web Locks](https://w3c.github.io/web-locks/), which hold across workers and processes. */
  readonly locks: LockManager;
  /** [`localStorage`](https://html.spec.whatwg.org/multipage/webstorage.html), in the same bucket as IndexedDB. */
  readonly localStorage: Storage;
  /** `sessionStorage`, which is in memory and belongs to this object. */
  readonly sessionStorage: Storage;

  /** Moments of this origin's storage that the host can compare with and go back to. */
  readonly checkpoints: Checkpoints;

  private constructor() {
    sites.attach(this);
    const context = sites.of(this);
    this.origin = context.shelf.key.origin;
    this.topLevelSite = context.shelf.key.partition || null;
    this.storage = storage.createStorageManager(context);
    this.storageBuckets = storage.createBucketManager(context);
    this.webkitTemporaryStorage = storage.createStorageQuota(context, "temporary");
    this.webkitPersistentStorage = storage.createStorageQuota(context, "persistent");
    const { realm, shelf, sessionValues } = context;
    const bucket = shelf.bucket(DEFAULT_BUCKET);
    const localValues = new WatchedValues(new LocalValues(shelf, () => realm.url));
    const ownValues = new WatchedValues(sessionValues);
    this.indexedDB = createFactory(realm, () => bucket, STORED_HANDLES);
    this.caches = createCacheStorage(realm, () => bucket);
    this.locks = createLockManager(realm, () => shelf);
    this.checkpoints = checkpointsOf(shelf);
    this.localStorage = createStorage(() => localValues);
    this.sessionStorage = createStorage(() => ownValues);
  }

  /**
   * Opens the `TEMPORARY` or the `PERSISTENT` file system. `size` is no limit: it is what `allowPersistent` is asked
   * for.
   *
   * @throws {FileError} SecurityError if `allowPersistent` refuses.
   * @throws {FileError} InvalidModificationError for an unknown type.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-localfilesystem-interface
   */
  requestFileSystem(type: number, size?: number): Promise<FileSystem>;
  /** The same, with callbacks. */
  requestFileSystem(type: number, size: number, ...callbacks: Callbacks<FileSystem>): void;
  requestFileSystem(type: number, size?: number, ...callbacks: unknown[]): Promise<FileSystem> | void {
    requireArguments("requestFileSystem", arguments.length, 1);
    return entries.deliver(callbacks, () => entries.requestFileSystem(sites.of(this), type, size));
  }

  /**
   * The synchronous twin of `requestFileSystem()`. It works on any thread.
   *
   * @throws {FileError} SecurityError if `allowPersistent` refuses, or answers with a promise.
   * @throws {FileError} InvalidModificationError for an unknown type.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-localfilesystemsync-interface
   */
  requestFileSystemSync(type: number, size?: number): FileSystemSync {
    requireArguments("requestFileSystemSync", arguments.length, 1);
    return entries.requestFileSystemSync(sites.of(this), type, size);
  }

  /**
   * Looks up the entry at one of this origin's `filesystem:` URLs.
   *
   * @throws {FileError} SecurityError for another origin's URL, EncodingError for a malformed one.
   * @throws {FileError} NotFoundError if nothing is there.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-localfilesystem-interface
   */
  resolveLocalFileSystemURL(url: string | URL): Promise<FileEntry | DirectoryEntry>;
  /** The same, with callbacks. */
  resolveLocalFileSystemURL(url: string | URL, ...callbacks: Callbacks<FileEntry | DirectoryEntry>): void;
  resolveLocalFileSystemURL(url: string | URL, ...callbacks: unknown[]): Promise<FileEntry | DirectoryEntry> | void {
    requireArguments("resolveLocalFileSystemURL", arguments.length, 1);
    return entries.deliver(callbacks, () => entries.resolveUrl(sites.of(this), url));
  }

  /**
   * The synchronous twin of `resolveLocalFileSystemURL()`.
   *
   * @throws {FileError} SecurityError for another origin's URL, EncodingError for a malformed one.
   * @throws {FileError} NotFoundError if nothing is there.
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-localfilesystemsync-interface
   */
  resolveLocalFileSystemSyncURL(url: string | URL): FileEntrySync | DirectoryEntrySync {
    requireArguments("resolveLocalFileSystemSyncURL", arguments.length, 1);
    return entries.resolveUrlSync(sites.of(this), url);
  }

  /**
   * Streams the file at one of this origin's `filesystem:` URLs, with its type, length and ETag. It understands HEAD,
   * `Range` and the conditional headers. A missing file or a directory is a 404.
   *
   * @throws {DOMException} SecurityError for another origin's URL, EncodingError for a malformed one.
   * @see https://www.rfc-editor.org/rfc/rfc9110#name-conditional-requests
   */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    return fetchFile(sites.of(this).shelf, input, init);
  }

  /**
   * Puts this site's storage on `globalThis` and `navigator`, under the plain and the webkit names, and makes the
   * global `fetch` understand `filesystem:` URLs. Returns a function that restores everything.
   */
  install(): () => void {
    return installGlobals(this);
  }

  /**
   * Stores quotas for this origin, in bytes, which override the store's for every process, the CLI and the mount.
   * `temporary` covers all but the persistent file system. Null removes one.
   *
   * @throws {TypeError} If a quota is not a number of bytes, or has another name.
   */
  setQuota(quotas: { temporary?: number | null; persistent?: number | null }): void {
    const { shelf } = sites.of(this);
    const given = toDictionary(quotas, "The quotas");
    if (Object.keys(given).some((key) => key !== "temporary" && key !== "persistent")) {
      throw new TypeError("The quotas are persistent, and temporary, which covers OPFS and buckets too");
    }
    const temporary = toLimit(given.temporary, "A quota");
    const persistent = toLimit(given.persistent, "A quota");
    callSync(() => shelf.setQuotas({ temporary, persistent }));
  }

  /**
   * Deletes all of this origin's data in this partition, in one commit, open files and checkpoints included. Its
   * stored quotas stay.
   *
   * @throws {DOMException} NoModificationAllowedError if the store is read-only.
   */
  clear(): Promise<void> {
    const { shelf, sessionValues } = sites.of(this);
    sessionValues.clear();
    return callAsync(shelf, () => shelf.clear());
  }

  /**
   * Acts on the `Clear-Site-Data`, `Shared-Storage-Write` and `Activate-Storage-Access` headers of a response from this
   * origin. As in a browser, a malformed header does nothing, and nor does any from an insecure origin. `retry` in the
   * result says that the server wants the request again, now that storage access is active.
   *
   * @throws {TypeError} If the argument is not a set of headers.
   * @see https://w3c.github.io/webappsec-clear-site-data/
   */
  applyHeaders(headers: Headers | Record<string, string> | [string, string][]): Promise<{ retry: boolean }> {
    const context = sites.of(this);
    const { Headers, Response } = context.realm.classes;
    return callAsync(context.shelf, () => {
      if (typeof headers !== "object" || headers === null || headers instanceof Response) {
        throw new TypeError("applyHeaders() needs headers, such as response.headers");
      }
      return storage.applyHeaders(context, new Headers(headers));
    });
  }

  /**
   * Whether this site can reach its first-party storage: it is first-party, or has activated a grant.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://privacycg.github.io/storage-access/#dom-document-hasstorageaccess
   */
  hasStorageAccess(): Promise<boolean> {
    const context = sites.of(this);
    return callAsync(context.shelf, () => storage.hasStorageAccess(context));
  }

  /**
   * Asks for this origin's first-party storage. `allowStorageAccess` is asked unless a grant is stored.
   *
   * @throws {DOMException} NotAllowedError if it refuses, or the origin is insecure.
   * @throws {DOMException} SecurityError if `types` asks for nothing.
   * @see https://privacycg.github.io/storage-access/#dom-document-requeststorageaccess
   */
  requestStorageAccess(types?: StorageAccessTypes): Promise<StorageAccessHandle> {
    return storage.requestStorageAccess(sites.of(this), types);
  }

  /**
   * As a top-level site, asks for a grant on behalf of an origin that it embeds.
   *
   * @throws {DOMException} NotAllowedError if `allowStorageAccess` refuses, or this is not a secure top-level site.
   * @see https://privacycg.github.io/requestStorageAccessFor/
   */
  requestStorageAccessFor(requestedOrigin: string): Promise<void> {
    return storage.requestStorageAccessFor(sites.of(this), requestedOrigin);
  }

  /**
   * The value for the `Sec-Fetch-Storage-Access` request header; null where a browser would send none.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://privacycg.github.io/storage-access-headers/
   */
  storageAccessStatus(): "none" | "inactive" | "active" | null {
    return callSync(() => storage.storageAccessStatus(sites.of(this)));
  }
}
