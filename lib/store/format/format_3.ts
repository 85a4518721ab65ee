// The step from format 2 to format 3, and how the tables of format 2 read as those of format 3.
import type { Database } from "../connection/database.ts";
import { FIRST_STAMP } from "../log/stamp.ts";
import { CHECKPOINTS_BY_NAME, TABLES } from "./schema.ts";

const NEW_INODE_COLUMNS = [
  "born INTEGER NOT NULL DEFAULT 0",
  "atime REAL",
  "mode INTEGER NOT NULL DEFAULT 0",
  "data_checksum INTEGER",
  "data BLOB",
];

/** For each table that differs, its rows. `table` gives what to select from, for a table of format 2. */
export function format2As3(table: (name: string) => string): Record<string, string> {
  return {
    copies: "SELECT 0 AS copy, 0 AS source, 0 AS checksum WHERE 0",
    inodes: `
      SELECT *, ctime AS born, NULL AS atime, 0 AS mode, NULL AS data_checksum, NULL AS data FROM ${table("inodes")}`,
    // A reader of an older store goes on hearing of what an older release does to it.
    messages: `
      SELECT sequence, 1 AS weight, '' AS owner, bucket, source,
        CASE kind WHEN 'value' THEN 'storage' WHEN 'dropped' THEN 'dropped' ELSE 'file' END AS type,
        iif(kind = 'value', path, json_array(kind, inode, directory, parent, path, old_parent, old_path)) AS body, NULL AS bytes
      FROM ${table("changes")}`,
  };
}

/** No connection is open during an upgrade, so no one is waiting for the old journal's entries. */
export function upgradeToFormat3(db: Database): void {
  db.exec(TABLES.copies);
  db.exec(`DROP TABLE changes; ${TABLES.messages}; UPDATE buckets SET trimmed = 0`);
  for (const column of NEW_INODE_COLUMNS) db.exec(`ALTER TABLE inodes ADD COLUMN ${column}`);
  db.exec("UPDATE inodes SET born = ctime");
  db.exec(`${CHECKPOINTS_BY_NAME}; ${TABLES.stamp}; ${FIRST_STAMP}`);
}
