// The `settings`, `origins`, `buckets` and `bottles` tables.
import { Fault, type SqlValue } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";
import { predatesChecksum } from "../format/format_1.ts";
import {
  type BottleRecord,
  type BucketRecord,
  catalogChecksum,
  type CatalogRecord,
  type OriginRecord,
  type StorageKey,
} from "./catalog_rows.ts";
import { type IdList, LISTED_IDS } from "./id_list.ts";
import { RowCache } from "./row_cache.ts";

/** The store-wide numbers that outlive the connection that set them. */
export type Setting = "quota" | "capacity";

/** Finds and changes origins, their buckets, and the bottles in those. */
export class Catalog {
  readonly #db: Database;
  readonly #settings: RowCache<Setting, number | undefined>;
  readonly #origins: RowCache<string | number, OriginRecord | undefined>;
  readonly #buckets: RowCache<string | number, BucketRecord | undefined>;
  readonly #bottles: RowCache<number, BottleRecord | undefined>;
  readonly #bottlesByBucket: RowCache<number, BottleRecord[]>;

  constructor(db: Database) {
    this.#db = db;
    this.#settings = new RowCache(db);
    this.#origins = new RowCache(db);
    this.#buckets = new RowCache(db);
    this.#bottles = new RowCache(db);
    this.#bottlesByBucket = new RowCache(db);
  }

  #rows<T extends CatalogRecord>(sql: string, ...parameters: SqlValue[]): T[] {
    const rows = this.#db.all<T & { checksum: number | null }>(sql, ...parameters);
    if (rows.every((row) => row.checksum === catalogChecksum(row) || predatesChecksum(this.#db, row))) return rows;
    throw new Fault("damaged", "The record of an origin or of a file system is damaged. Run originfs check.");
  }

  #row<T extends CatalogRecord>(sql: string, ...parameters: SqlValue[]): T | undefined {
    return this.#rows<T>(sql, ...parameters)[0];
  }

  setting(name: Setting): number | undefined {
    return this.#settings.get(name, () => this.#db.value("SELECT value FROM settings WHERE name = ?", name));
  }

  setSetting(name: Setting, value: number | null): void {
    this.#settings.clear();
    this.#db.run("INSERT OR REPLACE INTO settings VALUES (?, ?)", name, value);
  }

  origin({ origin, partition }: StorageKey): OriginRecord | undefined {
    const sql = "SELECT * FROM origins WHERE origin = ? AND partition = ?";
    return this.#origins.get(`${origin} ${partition}`, () => this.#row(sql, origin, partition));
  }

  originById(id: number): OriginRecord | undefined {
    return this.#origins.get(id, () => this.#row("SELECT * FROM origins WHERE id = ?", id));
  }

  origins(): OriginRecord[] {
    return this.#rows("SELECT * FROM origins ORDER BY origin, partition");
  }

  saveOrigin(record: OriginRecord): void {
    const { id, origin, partition, quota, persistent_quota } = record;
    const fields = [id, origin, partition, quota, persistent_quota, catalogChecksum(record)];
    this.#origins.clear();
    this.#db.run("INSERT OR REPLACE INTO origins VALUES (?, ?, ?, ?, ?, ?)", ...fields);
  }

  deleteOrigin(id: number): void {
    this.#origins.clear();
    this.#db.run("DELETE FROM origins WHERE id = ?", id);
  }

  bucket(origin: number, name: string): BucketRecord | undefined {
    const sql = "SELECT * FROM buckets WHERE origin = ? AND name = ?";
    return this.#buckets.get(`${origin}/${name}`, () => this.#row(sql, origin, name));
  }

  bucketById(id: number): BucketRecord | undefined {
    return this.#buckets.get(id, () => this.#row("SELECT * FROM buckets WHERE id = ?", id));
  }

  buckets(origin: number): BucketRecord[] {
    return this.#rows("SELECT * FROM buckets WHERE origin = +? ORDER BY name", origin);
  }

  bucketIds(origin: number): number[] {
    const ids = this.#db.value<string>("SELECT json_group_array(id) FROM buckets WHERE origin = ?", origin);
    return JSON.parse(ids!);
  }

  bucketCount(origin: number): number {
    return this.#db.value("SELECT count(*) FROM buckets WHERE origin = ?", origin)!;
  }

  /** Adds a bucket, or changes the policies that can change. */
  saveBucket(record: BucketRecord): void {
    const { id, origin, name, names, persisted, strict, quota, expires } = record;
    this.#buckets.clear();
    this.#db.run(
      `INSERT INTO buckets VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL, 0, ?) ON CONFLICT (id) DO UPDATE
       SET persisted = excluded.persisted, expires = excluded.expires, last_used = NULL, checksum = excluded.checksum`,
      ...[id, origin, name, names, persisted, strict, quota, expires, catalogChecksum(record)],
    );
    this.markUsed(id);
  }

  /** Deletes buckets with their bottles. */
  deleteBuckets(ids: IdList): void {
    this.#buckets.clear();
    this.#bottles.clear();
    this.#bottlesByBucket.clear();
    this.#db.run(`DELETE FROM bottles WHERE bucket IN (${LISTED_IDS})`, ids);
    this.#db.run(`DELETE FROM buckets WHERE id IN (${LISTED_IDS})`, ids);
  }

  bottleById(id: number): BottleRecord | undefined {
    return this.#bottles.get(id, () => this.#row("SELECT * FROM bottles WHERE id = ?", id));
  }

  bottles(bucket: number): BottleRecord[] {
    return this.#bottlesByBucket.get(bucket, () => this.#rows("SELECT * FROM bottles WHERE bucket = ?", bucket));
  }

  saveBottle(record: BottleRecord): void {
    const { id, bucket, kind, root } = record;
    this.#bottles.forget(id);
    this.#bottlesByBucket.forget(bucket);
    const fields = [id, bucket, kind, root, catalogChecksum(record)];
    this.#db.run("INSERT OR REPLACE INTO bottles VALUES (?, ?, ?, ?, ?)", ...fields);
  }

  /** Puts an evictable bucket last in the order of eviction. A counter, so that no clock can upset the order. */
  markUsed(id: number): void {
    this.#db.run(
      `UPDATE buckets SET last_used = 1 + coalesce((SELECT max(last_used) FROM buckets WHERE last_used IS NOT NULL), 0)
       WHERE id = ? AND NOT persisted`,
      id,
    );
  }

  /** Takes a bucket out of the order of eviction until it is next used. */
  markIdle(id: number): void {
    this.#db.run("UPDATE buckets SET last_used = NULL WHERE id = ?", id);
  }

  mostRecentlyUsed(): number | undefined {
    return this.#db.value("SELECT id FROM buckets WHERE last_used IS NOT NULL ORDER BY last_used DESC LIMIT 1");
  }

  /** The least recently used evictable buckets, other than `spared`, in which nothing is open. */
  leastRecentlyUsed(spared: number, limit: number): BucketRecord[] {
    return this.#rows(
      `SELECT * FROM buckets WHERE last_used IS NOT NULL AND NOT persisted AND id != ?
       AND NOT EXISTS (SELECT 1 FROM bottles JOIN locks ON locks.bottle = bottles.id WHERE bucket = buckets.id)
       ORDER BY last_used LIMIT +?`,
      spared,
      limit,
    );
  }

  /** Some of the buckets that have expired: of one origin, or of any. */
  expired(now: number, origin: number | undefined, limit: number): BucketRecord[] {
    return this.#rows(
      "SELECT * FROM buckets WHERE expires <= ? AND origin = coalesce(?, origin) ORDER BY expires LIMIT +?",
      ...[now, origin ?? null, limit],
    );
  }
}
