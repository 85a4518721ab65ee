import { seal } from "./checksum.ts";
import type { Database } from "./database.ts";
import { Fault } from "./fault.ts";
import type { SqlValue } from "./platform.ts";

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

/** A row of `sandboxes`. Its id is that of its root inode. */
export interface SandboxRecord {
  readonly id: number;
  readonly origin: number;
  /** "temporary", "persistent", "opfs" or "buckets/<name>". */
  readonly root: string;
  readonly names: "portable" | "web";
  readonly persisted: number;
  readonly strict: number;
  readonly quota: number | null;
  readonly expires: number | null;
}

/** The store-wide numbers that outlive the connection that set them. */
export type Setting = "quota" | "capacity";

const CACHE_LIMIT = 4096;

/** Covers all that decides whose files a lookup finds, and whether they may be deleted. */
function sealOf(record: OriginRecord | SandboxRecord): number {
  return "root" in record
    ? seal([record.id, record.origin, record.persisted, record.expires ?? -1], `${record.names}/${record.root}`)
    : seal([record.id], `${record.origin} ${record.partition}`);
}

/** The `settings`, `origins` and `sandboxes` tables. */
export class Catalog {
  readonly #db: Database;
  readonly #cache = new Map<string | number, unknown>();

  constructor(db: Database) {
    this.#db = db;
    db.cache(() => this.#cache.clear());
  }

  #cached<T>(key: string | number, load: () => T): T {
    let value = this.#cache.get(key) as T;
    if (value !== undefined || this.#cache.has(key)) return value;
    if (this.#cache.size >= CACHE_LIMIT) this.#cache.clear();
    this.#cache.set(key, value = load());
    return value;
  }

  #rows<T extends OriginRecord | SandboxRecord>(sql: string, ...parameters: SqlValue[]): T[] {
    const rows = this.#db.all<T & { seal: number }>(sql, ...parameters);
    if (rows.every((row) => row.seal === sealOf(row))) return rows;
    throw new Fault("damaged", "The record of an origin or of a file system is damaged. Run originfs check.");
  }

  #row<T extends OriginRecord | SandboxRecord>(sql: string, ...parameters: SqlValue[]): T | undefined {
    return this.#rows<T>(sql, ...parameters)[0];
  }

  #change(...statement: Parameters<Database["run"]>): void {
    this.#cache.clear();
    this.#db.run(...statement);
  }

  setting(name: Setting): number | undefined {
    return this.#cached(name, () => this.#db.value("SELECT value FROM settings WHERE name = ?", name));
  }

  setSetting(name: Setting, value: number | null): void {
    this.#change("INSERT OR REPLACE INTO settings VALUES (?, ?)", name, value);
  }

  origin({ origin, partition }: StorageKey): OriginRecord | undefined {
    return this.#cached(
      `${origin} ${partition}`,
      () => this.#row("SELECT * FROM origins WHERE origin = ? AND partition = ?", origin, partition),
    );
  }

  originById(id: number): OriginRecord | undefined {
    return this.#cached(-id, () => this.#row("SELECT * FROM origins WHERE id = ?", id));
  }

  origins(): OriginRecord[] {
    return this.#rows("SELECT * FROM origins ORDER BY origin, partition");
  }

  saveOrigin(record: OriginRecord): void {
    const { id, origin, partition, quota, persistent_quota } = record;
    this.#change(
      "INSERT OR REPLACE INTO origins VALUES (?, ?, ?, ?, ?, ?)",
      ...[id, origin, partition, quota, persistent_quota, sealOf(record)],
    );
  }

  deleteOrigin(id: number): void {
    this.#change("DELETE FROM origins WHERE id = ?", id);
  }

  sandbox(origin: number, root: string): SandboxRecord | undefined {
    return this.#cached(
      `${origin}/${root}`,
      () => this.#row("SELECT * FROM sandboxes WHERE origin = ? AND root = ?", origin, root),
    );
  }

  sandboxById(id: number): SandboxRecord | undefined {
    return this.#cached(id, () => this.#row("SELECT * FROM sandboxes WHERE id = ?", id));
  }

  sandboxes(origin: number): SandboxRecord[] {
    return this.#rows("SELECT * FROM sandboxes WHERE origin = ? ORDER BY root", origin);
  }

  sandboxCount(origin: number): number {
    return this.#db.value("SELECT count(*) FROM sandboxes WHERE origin = ?", origin)!;
  }

  saveSandbox(record: SandboxRecord): void {
    const { id, origin, root, names, persisted, strict, quota, expires } = record;
    this.#change(
      "INSERT OR REPLACE INTO sandboxes VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL, ?)",
      ...[id, origin, root, names, persisted, strict, quota, expires, sealOf(record)],
    );
    this.markUsed(id);
  }

  deleteSandbox(id: number): void {
    this.#change("DELETE FROM sandboxes WHERE id = ?", id);
  }

  /** Puts an evictable sandbox last in the order of eviction. A counter, so that no clock can upset the order. */
  markUsed(id: number): void {
    this.#db.run(
      `UPDATE sandboxes SET last_used = 1 + coalesce((SELECT max(last_used) FROM sandboxes WHERE last_used IS NOT NULL), 0)
       WHERE id = ? AND NOT persisted`,
      id,
    );
  }

  /** Takes a sandbox out of the order of eviction until it is next used. */
  markIdle(id: number): void {
    this.#db.run("UPDATE sandboxes SET last_used = NULL WHERE id = ?", id);
  }

  mostRecentlyUsed(): number | undefined {
    return this.#db.value("SELECT id FROM sandboxes WHERE last_used IS NOT NULL ORDER BY last_used DESC LIMIT 1");
  }

  /** The least recently used evictable sandbox, other than `spared`, in which no file is open. */
  leastRecentlyUsed(spared: number): SandboxRecord | undefined {
    return this.#row(
      `SELECT * FROM sandboxes WHERE last_used IS NOT NULL AND NOT persisted AND id != ?
       AND id NOT IN (SELECT sandbox FROM locks) ORDER BY last_used LIMIT 1`,
      spared,
    );
  }

  expiredOf(origin: number, now: number): SandboxRecord[] {
    return this.#rows("SELECT * FROM sandboxes WHERE origin = ? AND expires <= ?", origin, now);
  }

  /** The buckets that have expired and in which no file is open. */
  expired(now: number): SandboxRecord[] {
    return this.#rows(
      "SELECT * FROM sandboxes WHERE expires <= ? AND id NOT IN (SELECT sandbox FROM locks) ORDER BY expires",
      now,
    );
  }
}
