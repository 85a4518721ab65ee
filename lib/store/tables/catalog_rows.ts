// The rows that say whose storage is where, and the checksums that guard them.
import { rowChecksum } from "../../base/mod.ts";

/** Whose storage: an origin, and the top-level site it is embedded in, or "" when it is first-party. */
export interface StorageKey {
  readonly origin: string;
  readonly partition: string;
}

/** A row of `origins`. A null quota means that the store's default applies. */
export interface OriginRecord extends StorageKey {
  readonly id: number;
  readonly quota: number | null;
  readonly persistent_quota: number | null;
}

/** A row of `buckets`: the unit of quota, eviction and expiry. */
export interface BucketRecord {
  readonly id: number;
  readonly origin: number;
  /** "temporary", "persistent", "opfs", "buckets/<name>" or "shared-storage". */
  readonly name: string;
  /** The rule for its files' names. */
  readonly names: "portable" | "web";
  readonly persisted: number;
  readonly strict: number;
  readonly quota: number | null;
  readonly expires: number | null;
}

/** A row of `bottles`: what a bucket holds of one kind of storage. */
export interface BottleRecord {
  readonly id: number;
  readonly bucket: number;
  readonly kind: string;
  /** Where its data starts: for files, the top directory's inode; for records, their space. */
  readonly root: number;
}

/** Any row of the catalog. */
export type CatalogRecord = OriginRecord | BucketRecord | BottleRecord;

/** Covers all that decides whose data a lookup finds, and whether it may be deleted. */
export function catalogChecksum(row: CatalogRecord): number {
  if ("kind" in row) return rowChecksum([row.id, row.bucket, row.root], row.kind);
  if ("partition" in row) return rowChecksum([row.id], `${row.origin} ${row.partition}`);
  return rowChecksum([row.id, row.origin, row.persisted, row.expires ?? -1], `${row.names}/${row.name}`);
}
