import type { Database } from "./database.ts";
import { Fault, quote } from "./fault.ts";

/** "OrFS", in the SQLite header. */
const APPLICATION_ID = 0x4f724653;

/**
 * Step n takes a store from format version n to n + 1; a new store runs them all. A released step never changes.
 * docs/format.md explains the tables.
 */
export const MIGRATIONS: readonly string[] = [`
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
`];

/**
 * The format version of the open file; 0 for an empty one. Writes nothing.
 *
 * @throws {Fault} If the file is another program's database, or newer than `newest`.
 */
export function formatVersion(db: Database, newest: number): number {
  const id = db.value("PRAGMA application_id");
  const version = db.value("PRAGMA user_version")!;
  if (id === 0 && version === 0 && db.value("SELECT count(*) FROM sqlite_master") === 0) return 0;
  if (id !== APPLICATION_ID || version < 1) {
    throw new Fault("not-a-store", `${quote(db.name)} is a SQLite database, but not an originfs store`);
  }
  if (version > newest) {
    throw new Fault(
      "newer-store",
      `${quote(db.name)} has format version ${version}, written by a newer originfs; ` +
        `this one reads up to version ${newest}. Upgrade originfs.`,
    );
  }
  return version;
}

/** Brings the store to the newest format, all steps in one transaction. */
export function migrate(db: Database, migrations: readonly string[]): void {
  db.write(() => {
    // Read again under the write lock: another process may have got here first.
    for (const step of migrations.slice(formatVersion(db, migrations.length))) db.exec(step);
    db.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${migrations.length}`);
  });
}
