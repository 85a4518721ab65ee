import { STORE_ACCOUNT } from "../store/accounts.ts";
import type { OriginRecord, SandboxRecord, StorageKey } from "../store/catalog.ts";
import { capacityOf, evict } from "./eviction.ts";
import {
  BUCKET_PREFIX,
  dropSandbox,
  ensureOrigin,
  ensureSandbox,
  goneFault,
  isExpired,
  type Policies,
} from "./lifetime.ts";
import { checkBucketName } from "./names.ts";
import { type Pool, poolOf, quotaOf, roomFor, usageOf } from "./quota.ts";
import { Sandbox } from "./sandbox.ts";
import { clearValues } from "./shared_values.ts";
import type { Volume } from "./volume.ts";

/** Bytes used, and bytes allowed. */
export interface Estimate {
  usage: number;
  quota: number;
}

/** For the store as a whole: its capacity and the room left in it, or with no capacity, what a new origin would get. */
export function storeEstimate(volume: Volume): { quota: number; room: number } {
  const { used } = volume.accounts.get(STORE_ACCOUNT);
  const capacity = capacityOf(volume);
  const quota = capacity === Infinity ? used + quotaOf(volume, undefined, "temporary") : capacity;
  return { quota, room: Math.max(0, quota - used) };
}

/** All that one origin keeps in one partition, which the Storage Standard calls a shelf. */
export class Shelf {
  readonly volume: Volume;
  readonly key: StorageKey;

  constructor(volume: Volume, key: StorageKey) {
    this.volume = volume;
    this.key = key;
  }

  /** Every shelf that the store knows. */
  static all(volume: Volume): Shelf[] {
    return volume.read(() =>
      volume.catalog.origins().map(({ origin, partition }) => new Shelf(volume, { origin, partition }))
    );
  }

  record(): OriginRecord | undefined {
    return this.volume.read(() => this.volume.catalog.origin(this.key));
  }

  sandbox(root: string): Sandbox {
    return new Sandbox(this.volume, this.key, root);
  }

  #stored(): SandboxRecord[] {
    const origin = this.record();
    return origin ? this.volume.catalog.sandboxes(origin.id) : [];
  }

  /** The sandboxes that exist now. */
  sandboxes(): SandboxRecord[] {
    return this.volume.read(() => this.#stored().filter((record) => !isExpired(this.volume, record)));
  }

  estimate(pool: Pool): Estimate {
    return this.volume.read(() => {
      const origin = this.record();
      const account = pool === "persistent" ? this.sandbox("persistent").record()?.id : origin?.id;
      return { usage: account ? usageOf(this.volume, account) : 0, quota: quotaOf(this.volume, origin, pool) };
    });
  }

  /** All the bytes that the origin uses, and the part of them in its persistent file system. */
  totals(): { usage: number; persistentUsage: number } {
    return this.volume.read(() => {
      const persistentUsage = this.estimate("persistent").usage;
      return { usage: this.estimate("temporary").usage + persistentUsage, persistentUsage };
    });
  }

  /** One sandbox's own usage, the quota that applies to it, and how much of that others have left it. */
  estimateOf(sandbox: Sandbox): Estimate & { room: number } {
    return this.volume.read(() => {
      const record = sandbox.record();
      const pool = this.estimate(poolOf(sandbox.root));
      if (!record) return { usage: 0, quota: pool.quota, room: Math.max(0, pool.quota - pool.usage) };
      const room = Math.max(0, roomFor(this.volume, record));
      return { usage: usageOf(this.volume, record.id), quota: record.quota ?? pool.quota, room };
    });
  }

  /** Stores a quota of the origin's own, or with null goes back to the default. */
  setQuota(pool: Pool, bytes: number | null): void {
    this.volume.write(() => {
      const column = pool === "persistent" ? "persistent_quota" : "quota";
      const quota = bytes === null ? null : Math.min(bytes, Number.MAX_SAFE_INTEGER);
      this.volume.catalog.saveOrigin({ ...ensureOrigin(this.volume, this.key), [column]: quota });
    });
  }

  /** Changes a sandbox's policies. */
  setPolicies(sandbox: Sandbox, policies: Policies): void {
    this.volume.write(() => {
      const record = sandbox.record();
      if (!record) throw goneFault(sandbox.root);
      this.volume.catalog.saveSandbox({ ...record, ...policies });
    });
  }

  /** Deletes the buckets that have expired. */
  dropExpired(): void {
    const expired = () => this.volume.catalog.expiredOf(this.record()?.id ?? 0, this.volume.now());
    if (this.volume.db.readOnly || this.volume.read(expired).length === 0) return;
    this.volume.write(() => expired().forEach((record) => evict(this.volume, record, "expired")));
  }

  /** Opens or creates a bucket. One that exists keeps its quota and durability, and takes a new expiry or persistence. */
  openBucket(name: string, policies: Policies = {}): Sandbox {
    checkBucketName(name);
    const { volume } = this;
    const root = BUCKET_PREFIX + name;
    let record = this.sandbox(root).record();
    if (!record || policies.expires || (policies.persisted && !record.persisted)) {
      record = volume.write(() => {
        const origin = this.record();
        const old = origin && volume.catalog.sandbox(origin.id, root);
        if (old && isExpired(volume, old)) evict(volume, old, "expired");
        const found = ensureSandbox(volume, this.key, root, policies);
        const persisted = found.persisted || (policies.persisted ?? 0);
        volume.catalog.saveSandbox({ ...found, persisted, expires: policies.expires ?? found.expires });
        return found;
      });
    }
    return new Sandbox(volume, this.key, root, record.id);
  }

  /** The names of the buckets, in order. Listing them is also when expired ones are deleted. */
  bucketNames(): string[] {
    this.dropExpired();
    return this.sandboxes()
      .filter(({ root }) => root.startsWith(BUCKET_PREFIX))
      .map(({ root }) => root.slice(BUCKET_PREFIX.length));
  }

  /** Deletes a bucket, if there is one, even while files in it are open. */
  deleteBucket(name: string): void {
    checkBucketName(name);
    this.volume.write(() => {
      const origin = this.record();
      const record = origin && this.volume.catalog.sandbox(origin.id, BUCKET_PREFIX + name);
      if (record) dropSandbox(this.volume, record);
    });
  }

  /** Deletes all the data, in one commit. Stored quotas stay, or a site could shed its own by clearing itself. */
  clear(): void {
    const { volume } = this;
    volume.write(() => {
      const origin = this.record();
      if (!origin) return;
      for (const record of this.#stored()) dropSandbox(volume, record);
      clearValues(volume, origin.id);
      if (origin.quota !== null || origin.persistent_quota !== null) return;
      volume.catalog.deleteOrigin(origin.id);
      volume.accounts.close(origin.id);
    });
  }
}
