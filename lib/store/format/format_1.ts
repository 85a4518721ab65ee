// Format 1, and how its tables read as those of format 2. A read-only connection uses these queries as views, and the
// upgrade uses them to fill the new tables, so both see the same store.
import type { Database } from "../connection/database.ts";

/** Makes an empty store of format 1. It is released, so it never changes. */
export const FORMAT_1 = `
CREATE TABLE settings (name TEXT PRIMARY KEY, value INTEGER) WITHOUT ROWID;
CREATE TABLE origins (
  id INTEGER PRIMARY KEY, origin TEXT NOT NULL, partition TEXT NOT NULL, quota INTEGER, persistent_quota INTEGER,
  seal INTEGER NOT NULL, UNIQUE (origin, partition)
);
CREATE TABLE sandboxes (
  id INTEGER PRIMARY KEY, origin INTEGER NOT NULL, root TEXT NOT NULL, names TEXT NOT NULL,
  persisted INTEGER NOT NULL, strict INTEGER NOT NULL, quota INTEGER, expires INTEGER, last_used INTEGER,
  seal INTEGER NOT NULL, UNIQUE (origin, root)
);
CREATE INDEX sandboxes_by_use ON sandboxes (last_used) WHERE last_used IS NOT NULL;
CREATE INDEX sandboxes_by_expiry ON sandboxes (expires) WHERE expires IS NOT NULL;
CREATE TABLE accounts (id INTEGER PRIMARY KEY, used INTEGER NOT NULL, reserved INTEGER NOT NULL);
CREATE TABLE inodes (
  id INTEGER PRIMARY KEY, parent INTEGER NOT NULL, key TEXT NOT NULL, name TEXT NOT NULL, sandbox INTEGER NOT NULL,
  content INTEGER NOT NULL, size INTEGER NOT NULL, version INTEGER NOT NULL,
  mtime INTEGER NOT NULL, nanos INTEGER NOT NULL, ctime INTEGER NOT NULL, seal INTEGER NOT NULL,
  UNIQUE (parent, key)
);
CREATE TABLE extents (
  content INTEGER NOT NULL, start INTEGER NOT NULL, length INTEGER NOT NULL, chunk INTEGER, checksum INTEGER NOT NULL,
  PRIMARY KEY (content, start)
) WITHOUT ROWID;
CREATE TABLE chunks (id INTEGER PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE shares (chunk INTEGER PRIMARY KEY, extra INTEGER NOT NULL);
CREATE TABLE locks (
  inode INTEGER NOT NULL, id INTEGER NOT NULL, sandbox INTEGER NOT NULL, holder INTEGER NOT NULL, mode TEXT NOT NULL,
  reserved INTEGER NOT NULL, credit INTEGER NOT NULL, PRIMARY KEY (inode, id)
) WITHOUT ROWID;
CREATE TABLE loose (kind TEXT NOT NULL, id INTEGER NOT NULL, holder INTEGER NOT NULL, PRIMARY KEY (kind, id)) WITHOUT ROWID;
CREATE TABLE changes (
  sequence INTEGER PRIMARY KEY, source INTEGER NOT NULL, sandbox INTEGER NOT NULL, kind TEXT NOT NULL,
  inode INTEGER NOT NULL, directory INTEGER NOT NULL, parent INTEGER NOT NULL, path TEXT NOT NULL,
  old_parent INTEGER, old_path TEXT
);
CREATE TABLE grants (
  top_level_site TEXT NOT NULL, site TEXT NOT NULL, expires INTEGER NOT NULL, PRIMARY KEY (top_level_site, site)
) WITHOUT ROWID;
CREATE TABLE shared_values (
  origin INTEGER NOT NULL, key BLOB NOT NULL, value BLOB NOT NULL, PRIMARY KEY (origin, key)
) WITHOUT ROWID;
INSERT INTO settings VALUES ('next_id', 1);
INSERT INTO accounts VALUES (0, 0, 0);
`;

/** Format 1 kept Shared Storage beside the buckets. An origin's gets an id from those not yet handed out. */
const FIRST_FREE_ID = "(SELECT value FROM main.settings WHERE name = 'next_id')";
const SHARED_STORAGE = `(
  SELECT ${FIRST_FREE_ID} + id AS id, id AS origin FROM main.origins
  WHERE EXISTS (SELECT 1 FROM main.shared_values WHERE shared_values.origin = origins.id)
)`;
const SHARED_STORAGE_ACCOUNTS = `
  SELECT id, (
    SELECT sum(160 + length(key) + length(value) - 2) FROM main.shared_values WHERE origin = shared.origin
  ), 0 FROM ${SHARED_STORAGE} AS shared`;

/** For each table that differs, its rows. A sandbox is both a bucket and its bottle of files, under the same id. */
export const FORMAT_1_AS_2 = {
  origins: "SELECT id, origin, partition, quota, persistent_quota, seal AS checksum FROM main.origins",
  buckets: `
    SELECT id, origin, root AS name, names, persisted, strict, quota, expires, last_used,
      coalesce((SELECT min(sequence) - 1 FROM main.changes), 0) AS trimmed, seal AS checksum FROM main.sandboxes
    UNION ALL SELECT id, origin, 'shared-storage', 'web', 1, 0, NULL, NULL, NULL, 0, NULL FROM ${SHARED_STORAGE}`,
  bottles: `
    SELECT id, id AS bucket, 'files' AS kind, id AS root, NULL AS checksum FROM main.sandboxes
    UNION ALL SELECT id, id, 'shared-storage', id, NULL FROM ${SHARED_STORAGE}`,
  accounts: `SELECT id, used, reserved FROM main.accounts UNION ALL ${SHARED_STORAGE_ACCOUNTS}`,
  inodes: `
    SELECT id, parent, key, name, sandbox AS bottle, content, size, version, mtime, nanos, ctime, seal AS checksum
    FROM main.inodes`,
  records: `
    SELECT ${FIRST_FREE_ID} + origin AS space, hex(key) AS key, NULL AS checksum,
      158 + length(key) + length(value) AS cost, 0 AS content, 0 AS size, value FROM main.shared_values`,
  spaces: "SELECT 0 AS root, 0 AS slot, 0 AS layer, 0 AS id, 0 AS checksum WHERE 0",
  checkpoints: "SELECT 0 AS id, '' AS owner, '' AS name, 0 AS created, '' AS manifest, 0 AS checksum WHERE 0",
  claims: "SELECT '' AS scope, '' AS name, 0 AS turn, 0 AS id, 0 AS holder, 0 AS exclusive, '' AS note WHERE 0",
  locks: "SELECT sandbox AS bottle, inode AS target, id, holder, mode, reserved, credit FROM main.locks",
  freezes: "SELECT 0 AS origin, 0 AS holder WHERE 0",
  unlinked: `
    SELECT holder, kind = 'inode' AS billed, id, iif(kind = 'inode', 'files', kind) AS kind,
      coalesce((SELECT sandbox FROM main.inodes WHERE inodes.id = loose.id AND kind = 'inode'), 0) AS bottle
    FROM main.loose`,
  changes: `
    SELECT sequence, source, sandbox AS bucket, kind, inode, directory, parent, path, old_parent, old_path
    FROM main.changes`,
} as const;

/** The rest of the upgrade, once the new tables are filled. The tables that hold files' bytes are not touched. */
export const FORMAT_1_CHANGES = `
  INSERT INTO accounts ${SHARED_STORAGE_ACCOUNTS};
  UPDATE settings SET value = 2 * value WHERE name = 'next_id';
  DROP TABLE sandboxes;
  DROP TABLE shared_values;
  DROP TABLE loose;
  DROP TABLE locks;
  DROP TABLE changes;
  ALTER TABLE origins RENAME COLUMN seal TO checksum;
  ALTER TABLE inodes RENAME COLUMN seal TO checksum;
  ALTER TABLE inodes RENAME COLUMN sandbox TO bottle`;

/** Whether a row comes from a view of format 1, which had no checksum for it. */
export function predatesChecksum(db: Database, row: { checksum: number | null }): boolean {
  return row.checksum === null && db.format === 1;
}
