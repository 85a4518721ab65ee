// The tables of the newest format. docs/format.md explains them.
import { FIRST_STAMP } from "../log/stamp.ts";

/** "OrFS", in the SQLite header. */
export const APPLICATION_ID = 0x4f724653;

export const CHECKPOINTS_BY_NAME = "CREATE INDEX checkpoints_by_name ON checkpoints (owner, name)";

/** The statements that make each table and its indexes. */
export const TABLES = {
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
    born INTEGER NOT NULL DEFAULT 0, atime REAL, mode INTEGER NOT NULL DEFAULT 0, data_checksum INTEGER, data BLOB,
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
  copies: "CREATE TABLE copies (copy INTEGER PRIMARY KEY, source INTEGER NOT NULL UNIQUE, checksum INTEGER NOT NULL)",
  checkpoints: `CREATE TABLE checkpoints (
    id INTEGER PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, created INTEGER NOT NULL, manifest TEXT NOT NULL,
    checksum INTEGER NOT NULL
  );
  ${CHECKPOINTS_BY_NAME}`,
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
  messages: `CREATE TABLE messages (
    sequence INTEGER PRIMARY KEY, weight INTEGER NOT NULL, owner TEXT NOT NULL, bucket INTEGER NOT NULL,
    source INTEGER NOT NULL, type TEXT NOT NULL, body TEXT NOT NULL, bytes BLOB
  )`,
  stamp: "CREATE TABLE stamp (value INTEGER NOT NULL)",
  grants: `CREATE TABLE grants (
    top_level_site TEXT NOT NULL, site TEXT NOT NULL, expires INTEGER NOT NULL, PRIMARY KEY (top_level_site, site)
  ) WITHOUT ROWID`,
} as const;

/** Makes a new store in the newest format. */
export const NEW_STORE = `
  ${Object.values(TABLES).join(";\n")};
  INSERT INTO settings VALUES ('next_id', 1);
  INSERT INTO accounts VALUES (0, 0, 0);
  ${FIRST_STAMP}`;
