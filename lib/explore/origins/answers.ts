// The shapes of the answers about origins.

export interface OriginKey {
  origin: string;
  /** The top-level site, or "" if the origin is not partitioned. */
  partition: string;
}

/** What an origin has, for the sidebar. */
export interface Contents extends OriginKey {
  /** The names that programs have given buckets. */
  buckets: string[];
  databases: { root: string; name: string; version: number; stores: string[] }[];
  caches: { root: string; name: string }[];
  checkpoints: { name: string }[];
}

export interface Estimate {
  usage: number;
  quota: number;
}

export interface OriginRow extends OriginKey {
  id: string;
  /** As the mount names it. */
  folder: string;
  /** Of all but the persistent file system. */
  shared: Estimate;
  persistent: Estimate;
}

/** What one bucket uses. Its parts add up to its `usage`. */
export interface BucketUsage {
  root: string;
  usage: number;
  /** One of its own. */
  quota: number | null;
  expires: number | null;
  persisted: boolean;
  hasExpired: boolean;
  parts: { what: string; bytes: number }[];
}

/** The buckets that share a quota. They add up to its `usage`. */
export interface PoolUsage extends Estimate {
  pool: "temporary" | "persistent";
  buckets: BucketUsage[];
}

export interface Usage extends OriginKey {
  pools: PoolUsage[];
}

export interface WorkerRow {
  id: string;
  scope: string;
  root: string;
  /** The URLs of the workers' scripts. */
  active?: string;
  waiting?: string;
}

export interface Registration {
  scope: string;
  facts: [name: string, value: string][];
  scripts: { state: string; url: string; text: string }[];
}
