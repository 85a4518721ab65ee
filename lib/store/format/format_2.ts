// Format 2, and the step to it from format 1. Both are released, so neither ever changes.
import { Pager } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";
import { catalogChecksum, type CatalogRecord } from "../tables/catalog_rows.ts";
import { recordChecksum, type StoredRecord } from "../tables/records/record_rows.ts";
import { FORMAT_1_AS_2, FORMAT_1_CHANGES } from "./format_1.ts";

/** The statements that make each table and its indexes. */
export const FORMAT_2_TABLES = {
  settings: "CREATE TABLE settings (name TEXT PRIMARY KEY, value INTEGER) WITHOUT ROWID",
  origins: `CREATE TABLE origins (
    id INTEGER PRIMARY KEY, origin TEXT NOT NULL, partition TEXT NOT NULL, quota INTEGER, persistent_quota INTEGER,
    checksum INTEGER NOT NULL, UNIQUE (origin, partition)
  )`,
  buckets: `CREATE TABLE buckets (
    id INTEGER PRIMARY KEY, origin INTEGER NOT NULL, name TEXT NOT NULL, names TEXT NOT NULL,
    persisted INTEGER NOT NULL, strict INTEGER NOT NULL, quota INTEGER, expires INTEGER, last_used INTEGER,
    trimmed INTEGER NOT NULL, checksum INTEGER NOT NULL, UNIQUE (origin, name)
  );
  CREATE INDEX buckets_by_use ON buckets (last_used) WHERE last_used IS NOT NULL;
  CREATE INDEX buckets_by_expiry ON buckets (expires) WHERE expires IS NOT NULL`,
  bottles: `CREATE TABLE bottles (
    id INTEGER PRIMARY KEY, bucket INTEGER NOT NULL, kind TEXT NOT NULL, root INTEGER NOT NULL,
    checksum INTEGER NOT NULL, UNIQUE (bucket, kind)
  )`,
  accounts: "CREATE TABLE accounts (id INTEGER PRIMARY KEY, used INTEGER NOT NULL, reserved INTEGER NOT NULL)",
  inodes: `CREATE TABLE inodes (
    id INTEGER PRIMARY KEY, parent INTEGER NOT NULL, key TEXT NOT NULL, name TEXT NOT NULL, bottle INTEGER NOT NULL,
    content INTEGER NOT NULL, size INTEGER NOT NULL, version INTEGER NOT NULL,
    mtime INTEGER NOT NULL, nanos INTEGER NOT NULL, ctime INTEGER NOT NULL, checksum INTEGER NOT NULL,
    UNIQUE (parent, key)
  )`,
  extents: `CREATE TABLE extents (
    content INTEGER NOT NULL, start INTEGER NOT NULL, length INTEGER NOT NULL, chunk INTEGER, checksum INTEGER NOT NULL,
    PRIMARY KEY (content, start)
  ) WITHOUT ROWID`,
  chunks: "CREATE TABLE chunks (id INTEGER PRIMARY KEY, data BLOB NOT NULL)",
  shares: "CREATE TABLE shares (chunk INTEGER PRIMARY KEY, extra INTEGER NOT NULL)",
  records: `CREATE TABLE records (
    space INTEGER NOT NULL, key TEXT NOT NULL, checksum INTEGER NOT NULL, cost INTEGER NOT NULL,
    content INTEGER NOT NULL, size INTEGER NOT NULL, value BLOB, PRIMARY KEY (space, key)
  ) WITHOUT ROWID`,
  spaces: `CREATE TABLE spaces (
    root INTEGER NOT NULL, slot INTEGER NOT NULL, layer INTEGER NOT NULL, id INTEGER NOT NULL,
    checksum INTEGER NOT NULL, PRIMARY KEY (root, slot, layer)
  ) WITHOUT ROWID`,
  checkpoints: `CREATE TABLE checkpoints (
    id INTEGER PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, created INTEGER NOT NULL, manifest TEXT NOT NULL,
    checksum INTEGER NOT NULL
  )`,
  claims: `CREATE TABLE claims (
    scope TEXT NOT NULL, name TEXT NOT NULL, turn INTEGER NOT NULL, id INTEGER NOT NULL, holder INTEGER NOT NULL,
    exclusive INTEGER NOT NULL, note TEXT NOT NULL, PRIMARY KEY (scope, name, turn)
  ) WITHOUT ROWID`,
  locks: `CREATE TABLE locks (
    bottle INTEGER NOT NULL, target INTEGER NOT NULL, id INTEGER NOT NULL, holder INTEGER NOT NULL, mode TEXT NOT NULL,
    reserved INTEGER NOT NULL, credit INTEGER NOT NULL, PRIMARY KEY (bottle, target, id)
  ) WITHOUT ROWID`,
  freezes: "CREATE TABLE freezes (origin INTEGER PRIMARY KEY, holder INTEGER NOT NULL)",
  unlinked: `CREATE TABLE unlinked (
    holder INTEGER NOT NULL, billed INTEGER NOT NULL, id INTEGER NOT NULL, kind TEXT NOT NULL, bottle INTEGER NOT NULL,
    PRIMARY KEY (holder, billed, id, kind)
  ) WITHOUT ROWID`,
  changes: `CREATE TABLE changes (
    sequence INTEGER PRIMARY KEY, source INTEGER NOT NULL, bucket INTEGER NOT NULL, kind TEXT NOT NULL,
    inode INTEGER NOT NULL, directory INTEGER NOT NULL, parent INTEGER NOT NULL, path TEXT NOT NULL,
    old_parent INTEGER, old_path TEXT
  )`,
  grants: `CREATE TABLE grants (
    top_level_site TEXT NOT NULL, site TEXT NOT NULL, expires INTEGER NOT NULL, PRIMARY KEY (top_level_site, site)
  ) WITHOUT ROWID`,
} as const;

/** No connection is open during an upgrade, so whatever was locked or staged belongs to a process that has died. */
function releaseFormat1Holders(db: Database): void {
  db.exec("UPDATE accounts SET reserved = 0 WHERE reserved != 0; UPDATE loose SET holder = 0");
}

/** The checksums are added a page at a time, since better-sqlite3 lets nothing write while a query is being stepped. */
function copySharedValues(db: Database): void {
  db.exec(`INSERT INTO records SELECT space, key, 0, cost, content, size, value FROM (${FORMAT_1_AS_2.records})`);
  const sql = "SELECT * FROM records WHERE (space, key) > (?, ?) ORDER BY space, key LIMIT +?";
  const rows = new Pager<StoredRecord & { space: number }>((last, limit) =>
    db.all(sql, last?.space ?? 0, last?.key ?? "", limit)
  );
  for (const row of rows) {
    const checksum = recordChecksum(row.space, row.key, row);
    db.run("UPDATE records SET checksum = ? WHERE space = ? AND key = ?", checksum, row.space, row.key);
  }
}

export function upgradeToFormat2(db: Database): void {
  releaseFormat1Holders(db);
  const added = ["buckets", "bottles", "records", "spaces", "checkpoints", "claims", "unlinked", "freezes"] as const;
  db.exec(added.map((table) => FORMAT_2_TABLES[table]).join(";"));
  db.exec(`INSERT INTO unlinked ${FORMAT_1_AS_2.unlinked}`);

  // A checksum that format 1 had is carried over as it is, so that damage stays known as damage.
  for (const table of ["buckets", "bottles"] as const) {
    for (const row of db.all<CatalogRecord & { checksum: number | null }>(FORMAT_1_AS_2[table])) {
      const fields = Object.values({ ...row, checksum: row.checksum ?? catalogChecksum(row) });
      db.run(`INSERT INTO ${table} VALUES (${fields.map(() => "?").join(", ")})`, ...fields);
    }
  }
  copySharedValues(db);
  db.exec(FORMAT_1_CHANGES);
  db.exec([FORMAT_2_TABLES.locks, FORMAT_2_TABLES.changes].join(";"));
  db.exec("UPDATE buckets SET trimmed = 0");
}
