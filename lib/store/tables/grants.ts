// The stored storage access grants.
import type { Database } from "../connection/database.ts";

/** Permission for a site to use its first-party storage while it is embedded in another. */
export interface StorageAccessGrant {
  /** The embedding site, such as `https://news.example`. */
  topLevelSite: string;
  /** The embedded site. */
  site: string;
  /** When the grant lapses, in milliseconds since 1970. */
  expires: number;
}

/** The `grants` table. */
export class Grants {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  has(topLevelSite: string, site: string, now: number): boolean {
    const sql = "SELECT 1 FROM grants WHERE top_level_site = ? AND site = ? AND expires > ?";
    return this.#db.get(sql, topLevelSite, site, now) !== undefined;
  }

  list(now: number): StorageAccessGrant[] {
    const sql = "SELECT top_level_site AS topLevelSite, site, expires FROM grants WHERE expires > ? ORDER BY 1, 2";
    return this.#db.all<StorageAccessGrant>(sql, now).map((row) => ({ ...row }));
  }

  save({ topLevelSite, site, expires }: StorageAccessGrant, now: number): void {
    this.#db.run("DELETE FROM grants WHERE expires <= ?", now);
    this.#db.run("INSERT OR REPLACE INTO grants VALUES (?, ?, ?)", topLevelSite, site, expires);
  }

  delete(topLevelSite: string, site: string): void {
    this.#db.run("DELETE FROM grants WHERE top_level_site = ? AND site = ?", topLevelSite, site);
  }
}
