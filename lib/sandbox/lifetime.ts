import type { OriginRecord, SandboxRecord, StorageKey } from "../store/catalog.ts";
import { Fault } from "../store/fault.ts";
import { checkBucketName } from "./names.ts";
import { refund } from "./quota.ts";
import type { Volume } from "./volume.ts";

/** The roots that every origin has. */
export const FIXED_ROOTS = ["temporary", "persistent", "opfs"] as const;
/** A bucket's root is this and its name. */
export const BUCKET_PREFIX = "buckets/";
/** Buckets cost no quota, so their number is bounded instead. */
const MAX_SANDBOXES = 10_000;

/** What a bucket can be given when it is made. */
export type Policies = Partial<Pick<SandboxRecord, "persisted" | "strict" | "quota" | "expires">>;

export function isExpired(volume: Volume, record: SandboxRecord): boolean {
  return record.expires !== null && record.expires <= volume.now();
}

/** A sandbox by id, unless it has been cleared, evicted or deleted, or has expired. */
export function findSandbox(volume: Volume, id: number): SandboxRecord | undefined {
  const record = volume.catalog.sandboxById(id);
  return record && !isExpired(volume, record) ? record : undefined;
}

/** The fault for work on a sandbox that is no more. */
export function goneFault(what = "The file system"): Fault {
  return new Fault("gone", `${what} has been deleted, cleared or evicted, or has expired`);
}

/** The sandbox that an operation works in. This counts as a use of it, and a strict one makes the commit durable. */
export function useSandbox(volume: Volume, id: number): SandboxRecord {
  const record = findSandbox(volume, id);
  if (!record) throw goneFault();
  if (!record.persisted) volume.recency.touch(id);
  if (record.strict && volume.db.mode === "write") volume.disk.requireSync();
  return record;
}

export function ensureOrigin(volume: Volume, key: StorageKey): OriginRecord {
  let record = volume.catalog.origin(key);
  if (record) return record;
  record = { id: volume.ids.next(), origin: key.origin, partition: key.partition, quota: null, persistent_quota: null };
  volume.catalog.saveOrigin(record);
  volume.accounts.open(record.id);
  return record;
}

/** An origin's sandbox, made if it is missing or has expired. */
export function ensureSandbox(volume: Volume, key: StorageKey, root: string, policies: Policies = {}): SandboxRecord {
  const origin = ensureOrigin(volume, key).id;
  const old = volume.catalog.sandbox(origin, root);
  if (old && !isExpired(volume, old)) return old;
  if (old) dropSandbox(volume, old);
  if (root.startsWith(BUCKET_PREFIX)) {
    checkBucketName(root.slice(BUCKET_PREFIX.length));
    if (volume.catalog.sandboxCount(origin) >= MAX_SANDBOXES) {
      throw new Fault("quota", `${key.origin} cannot have more than ${MAX_SANDBOXES} buckets and file systems`);
    }
  }
  const id = volume.ids.next();
  const now = volume.now();
  const record: SandboxRecord = {
    id,
    origin,
    root,
    names: volume.options.names ?? (root === "temporary" || root === "persistent" ? "portable" : "web"),
    persisted: root === "persistent" ? 1 : policies.persisted ?? 0,
    strict: policies.strict ?? 0,
    quota: policies.quota ?? null,
    expires: policies.expires ?? null,
  };
  volume.catalog.saveSandbox(record);
  volume.accounts.open(id);
  const times = { mtime: now, nanos: 0, ctime: now };
  volume.inodes.insert({
    id,
    parent: 0,
    key: `${id}`,
    name: "",
    sandbox: id,
    content: 0,
    size: 0,
    version: 0,
    ...times,
  });
  useSandbox(volume, id);
  return record;
}

/** Deletes a whole sandbox in constant time: its tree becomes garbage, and handles into it stop working. */
export function dropSandbox(volume: Volume, { id }: SandboxRecord): void {
  const { used, reserved } = volume.accounts.get(id);
  refund(volume, id, used, reserved);
  volume.accounts.close(id);
  volume.catalog.deleteSandbox(id);
  for (const lock of volume.locks.in(id)) volume.locks.delete(lock);
  volume.loose.discard("inode", id);
  const place = { parent: 0, path: "", old_parent: null, old_path: null };
  volume.journal.add({ sandbox: id, kind: "disappeared", inode: id, directory: 1, ...place });
  volume.db.onCommit(() => {
    volume.wantsShrink = true;
    for (const lease of volume.leases) if (lease.sandbox === id) lease.revoke();
  });
}
