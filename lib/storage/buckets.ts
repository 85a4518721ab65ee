import { createHandle, type FileSystemDirectoryHandle } from "../opfs/mod.ts";
import { BUCKET_PREFIX, goneFault, type Policies } from "../sandbox/lifetime.ts";
import { checkBucketName } from "../sandbox/names.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import { clampTime } from "../sandbox/tree.ts";
import type { SandboxRecord } from "../store/catalog.ts";
import type { Context } from "../web/context.ts";
import { translating } from "../web/errors.ts";
import { defineInterface, requireArguments, toDictionary, toEnum, toSize } from "../web/idl.ts";
import { Internals } from "../web/internals.ts";
import { mayPersist, onShelf, persist, type StorageEstimate } from "./storage_manager.ts";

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
const buckets = new Internals<{ context: Context; sandbox: Sandbox }>("a StorageBucket");

/** The `navigator.storageBuckets` of a site. */
export function createBucketManager(context: Context): StorageBucketManager {
  return managers.create(StorageBucketManager, context);
}

function toTime(value: unknown): number {
  const time = +(value as number);
  if (!Number.isFinite(time)) throw new TypeError("expires must be a time in milliseconds since 1970");
  return clampTime(time);
}

function toPolicies({ shelf: { volume } }: Context, options: Partial<StorageBucketOptions>): Policies {
  const quota = options.quota === undefined ? undefined : toSize(options.quota, "A bucket's quota");
  if (quota === 0) throw new TypeError("A bucket's quota cannot be 0");
  const expires = options.expires === undefined ? undefined : toTime(options.expires);
  if (expires !== undefined && expires <= volume.now()) throw new TypeError("A bucket's expiry must be in the future");
  return {
    quota,
    expires,
    strict: Number(toEnum(options.durability, ["relaxed", "strict"], "durability") === "strict"),
  };
}

/** `navigator.storageBuckets`: named file systems, each with its own quota, expiry and persistence. */
export class StorageBucketManager {
  readonly #context: Context = managers.claim();

  private constructor() {}

  /**
   * Opens a bucket, creating it if need be.
   *
   * @throws {TypeError} For a bad name, a quota that is not a positive number, or an expiry in the past.
   */
  async open(name: string, options?: StorageBucketOptions): Promise<StorageBucket> {
    requireArguments("open", arguments.length, 1);
    const context = this.#context;
    const { shelf } = context;
    const given = toDictionary(options, "The options");
    translating(() => checkBucketName(name = `${name}`));
    const policies = translating(() => toPolicies(context, given));
    const persisted = Number(!!given.persisted && await mayPersist(context, policies.quota ?? 0));
    return await onShelf(
      shelf,
      () => buckets.create(StorageBucket, { context, sandbox: shelf.openBucket(name, { ...policies, persisted }) }),
    );
  }

  /** The names of the buckets, in order. */
  keys(): Promise<string[]> {
    return onShelf(this.#context.shelf, () => this.#context.shelf.bucketNames());
  }

  /** Deletes a bucket and its files, if there is one. Handles into it stop working. */
  delete(name: string): Promise<void> {
    return onShelf(this.#context.shelf, () => {
      requireArguments("delete", arguments.length, 1);
      this.#context.shelf.deleteBucket(`${name}`);
    });
  }
}

/** One bucket. Once it is deleted, evicted or expired, its methods reject, even if another takes its name. */
export class StorageBucket {
  readonly #context: Context;
  readonly #sandbox: Sandbox;

  private constructor() {
    ({ context: this.#context, sandbox: this.#sandbox } = buckets.claim());
  }

  /** The name that it was opened with. */
  get name(): string {
    return this.#sandbox.root.slice(BUCKET_PREFIX.length);
  }

  #record(): SandboxRecord {
    const record = this.#sandbox.record();
    if (!record) throw goneFault(`The bucket "${this.name}"`);
    return record;
  }

  #with<T>(body: (record: SandboxRecord) => T): Promise<T> {
    return onShelf(this.#context.shelf, () => body(this.#record()), GONE);
  }

  /** The root of the bucket's file system. */
  getDirectory(): Promise<FileSystemDirectoryHandle> {
    return onShelf(this.#context.shelf, () => this.#record() && createHandle(this.#sandbox, [], "directory"));
  }

  /** The bucket's usage, and its own quota or else the origin's. */
  estimate(): Promise<StorageEstimate> {
    return this.#with(() => {
      const { usage, quota } = this.#context.shelf.estimateOf(this.#sandbox);
      return { quota, usage, usageDetails: {} };
    });
  }

  /** Asks `allowPersistent` to exempt the bucket from eviction. Resolves to whether it is exempt. */
  persist(): Promise<boolean> {
    return persist(this.#context, () => this.#record() && this.#sandbox, GONE);
  }

  /** Whether the bucket is exempt from eviction. */
  persisted(): Promise<boolean> {
    return this.#with((record) => !!record.persisted);
  }

  /** Whether writes to the bucket survive power loss, by its own policy or the store's. */
  durability(): Promise<"relaxed" | "strict"> {
    return this.#with((record) => (record.strict || this.#sandbox.volume.options.strict ? "strict" : "relaxed"));
  }

  /** Sets when the bucket is deleted, in milliseconds since 1970. */
  setExpires(expires: number): Promise<void> {
    return this.#with(() => this.#context.shelf.setPolicies(this.#sandbox, { expires: toTime(expires) }));
  }

  /** When the bucket is deleted; null for never. */
  expires(): Promise<number | null> {
    return this.#with((record) => record.expires);
  }
}
defineInterface(StorageBucketManager, "StorageBucketManager");
defineInterface(StorageBucket, "StorageBucket");
