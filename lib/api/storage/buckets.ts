// Storage buckets: https://wicg.github.io/storage-buckets/
import { type Job, step } from "../../base/mod.ts";
import { type Bucket, BUCKET_PREFIX, checkBucketName, goneFault, type Policies } from "../../buckets/mod.ts";
import { clampTime, Files } from "../../files/mod.ts";
import type { BucketRecord } from "../../store/mod.ts";
import {
  callAsync,
  callSync,
  type Context,
  defineInterface,
  Internals,
  toDictionary,
  toEnum,
  toSize,
} from "../../web/mod.ts";
import { type CacheStorage, createCacheStorage } from "../caches/mod.ts";
import { createFactory, type IndexedDb } from "../indexeddb/mod.ts";
import { createHandle, type FileSystemDirectoryHandle, STORED_HANDLES } from "../opfs/mod.ts";
import { mayPersist, persist, recordDetails, type StorageEstimate } from "./storage_manager.ts";

/** The policies of a bucket. */
export interface StorageBucketOptions {
  /** Ask `allowPersistent` to exempt the bucket from eviction. */
  persisted?: boolean;
  /** With "strict", what is written to the bucket survives power loss. Fixed when the bucket is made. */
  durability?: "relaxed" | "strict";
  /** The most bytes that the bucket may hold, within the origin's quota. Fixed when the bucket is made. */
  quota?: number;
  /** When the bucket is deleted, in milliseconds since 1970. */
  expires?: number;
}

/** What Chromium reports from a deleted bucket's methods, except for `getDirectory()`. */
const GONE = { gone: "UnknownError" };

const managers = new Internals<Context>("a StorageBucketManager");
const buckets = new Internals<{ context: Context; bucket: Bucket }>("a StorageBucket");

/** The `navigator.storageBuckets` of a site. */
export function createBucketManager(context: Context): StorageBucketManager {
  return managers.create(StorageBucketManager, context);
}

function toExpiry(value: unknown): number {
  const time = +(value as number);
  if (!Number.isFinite(time)) throw new TypeError("expires must be a time in milliseconds since 1970");
  return clampTime(time);
}

function toPolicies({ shelf: { volume } }: Context, options: Partial<StorageBucketOptions>): Policies {
  const quota = options.quota === undefined ? undefined : toSize(options.quota, "A bucket's quota");
  if (quota === 0) throw new TypeError("A bucket's quota cannot be 0");
  const expires = options.expires === undefined ? undefined : toExpiry(options.expires);
  if (expires !== undefined && expires <= volume.now()) throw new TypeError("A bucket's expiry must be in the future");
  return {
    quota,
    expires,
    strict: Number(toEnum(options.durability, ["relaxed", "strict"], "durability") === "strict"),
  };
}

/**
 * `navigator.storageBuckets`: named places for files, databases and caches, each with its own quota, expiry and
 * persistence.
 */
export class StorageBucketManager {
  readonly #context: Context = managers.claim();

  private constructor() {}

  /**
   * Opens a bucket, creating it if need be.
   *
   * @throws {TypeError} For a bad name, a quota that is not a positive number, or an expiry in the past.
   * @throws {DOMException} QuotaExceededError if the origin has 10,000 buckets already.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucketmanager-open
   */
  async open(name: string, options?: StorageBucketOptions): Promise<StorageBucket> {
    const context = this.#context;
    const { shelf } = context;
    const given = toDictionary(options, "The options");
    const bucketName = `${name}`;
    callSync(() => checkBucketName(bucketName));
    const policies = callSync(() => toPolicies(context, given));
    const persisted = Number(!!given.persisted && await mayPersist(context, policies.quota ?? 0));
    return await callAsync(shelf, () => {
      const bucket = shelf.openBucket(bucketName, { ...policies, persisted });
      return buckets.create(StorageBucket, { context, bucket });
    });
  }

  /**
   * The names of the buckets, in order.
   *
   * @throws {DOMException} InvalidStateError if the store is closed.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucketmanager-keys
   */
  keys(): Promise<string[]> {
    const { shelf } = this.#context;
    function* list(): Job<string[]> {
      yield* shelf.evictExpired();
      return yield* step(() => shelf.bucketNames());
    }
    return callAsync(shelf, list());
  }

  /**
   * Deletes a bucket and all that is in it, if there is one. Handles into it stop working.
   *
   * @throws {TypeError} For a bad name.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucketmanager-delete
   */
  delete(name: string): Promise<void> {
    return callAsync(this.#context.shelf, () => this.#context.shelf.deleteBuckets([`${name}`]));
  }
}

/** One bucket. Once it is deleted, evicted or expired, its methods reject, even if another takes its name. */
export class StorageBucket {
  readonly #context: Context;
  readonly #bucket: Bucket;
  #indexedDB: IndexedDb | undefined;
  #caches: CacheStorage | undefined;
  #serviceWorker: StorageBucket["serviceWorker"];

  private constructor() {
    const { context, bucket } = buckets.claim();
    this.#context = context;
    this.#bucket = bucket;
  }

  /** The name that it was opened with. */
  get name(): string {
    return this.#bucket.name.slice(BUCKET_PREFIX.length);
  }

  /** The bucket's own databases. */
  get indexedDB(): IndexedDb {
    return this.#indexedDB ??= createFactory(this.#context.realm, () => this.#bucket, STORED_HANDLES);
  }

  /**
   * `navigator.serviceWorker` with this bucket as its `bucket` option, except that it takes no scope from another
   * bucket. Undefined unless the site is that of a page.
   */
  get serviceWorker(): {
    register(scriptUrl: string | URL, options?: object): Promise<object>;
    getRegistration(clientUrl?: string | URL): Promise<object | undefined>;
    getRegistrations(): Promise<object[]>;
  } | undefined {
    return this.#serviceWorker ??= this.#context.serviceWorkersIn?.(this.name) as StorageBucket["serviceWorker"];
  }

  /** The bucket's own caches. */
  get caches(): CacheStorage {
    return this.#caches ??= createCacheStorage(this.#context.realm, () => this.#bucket);
  }

  /** @throws {Fault} If the bucket has gone. */
  #record(): BucketRecord {
    const record = this.#bucket.record();
    if (!record) throw goneFault(`The bucket "${this.name}"`);
    return record;
  }

  /** The bucket, after the same check. */
  #liveBucket(): Bucket {
    this.#record();
    return this.#bucket;
  }

  #with<T>(body: (record: BucketRecord) => T): Promise<T> {
    return callAsync(this.#context.shelf, () => body(this.#record()), GONE);
  }

  /**
   * The root of the bucket's file system.
   *
   * @throws {DOMException} InvalidStateError if the bucket has gone.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucket-getdirectory
   */
  getDirectory(): Promise<FileSystemDirectoryHandle> {
    return callAsync(this.#context.shelf, () => createHandle(new Files(this.#liveBucket()), [], "directory"));
  }

  /**
   * The bucket's usage, and its own quota or else the origin's.
   *
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucket-estimate
   */
  estimate(): Promise<StorageEstimate> {
    return this.#with(() => {
      const { usage, quota } = this.#bucket.estimate();
      return { quota, usage, usageDetails: recordDetails(this.#bucket.usageByKind()) };
    });
  }

  /**
   * Asks `allowPersistent` to exempt the bucket from eviction. Resolves to whether it is exempt.
   *
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucket-persist
   */
  persist(): Promise<boolean> {
    return persist(this.#context, () => this.#liveBucket(), GONE);
  }

  /**
   * Whether the bucket is exempt from eviction.
   *
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucket-persisted
   */
  persisted(): Promise<boolean> {
    return this.#with((record) => !!record.persisted);
  }

  /**
   * Whether writes to the bucket survive power loss, by its own policy or the store's.
   *
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucket-durability
   */
  durability(): Promise<"relaxed" | "strict"> {
    return this.#with((record) => (record.strict || this.#bucket.volume.options.strict ? "strict" : "relaxed"));
  }

  /**
   * Sets when the bucket is deleted, in milliseconds since 1970.
   *
   * @throws {TypeError} If the time is not a finite number.
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucket-setexpires
   */
  setExpires(expires: number): Promise<void> {
    return this.#with(() => this.#bucket.setPolicies({ expires: toExpiry(expires) }));
  }

  /**
   * When the bucket is deleted; null for never.
   *
   * @throws {DOMException} UnknownError if the bucket has gone.
   * @see https://wicg.github.io/storage-buckets/#dom-storagebucket-expires
   */
  expires(): Promise<number | null> {
    return this.#with((record) => record.expires);
  }
}
defineInterface(StorageBucketManager, "StorageBucketManager", { promises: { open: 1, keys: 0, delete: 1 } });
defineInterface(StorageBucket, "StorageBucket", {
  promises: { getDirectory: 0, estimate: 0, persist: 0, persisted: 0, durability: 0, setExpires: 1, expires: 0 },
});
