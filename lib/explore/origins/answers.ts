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
