// Removes the last traces of deleted names from the file.
//
// SQLite overwrites a row that it deletes, but copies that it made while moving rows between pages stay in their
// unused parts. Only writing a table anew is sure to remove those.
import type { Database } from "./connection/database.ts";

const TABLES_WITH_NAMES = ["origins", "buckets", "inodes", "messages", "records", "checkpoints", "claims"];
/** Past this many rows or bytes in one table, writing it anew would hold up `close()` for seconds. */
const MAX_ROWS = 250_000;
const MAX_BYTES = 64 * 1024 * 1024;
/** For the tables whose rows can be long, the bytes of a row. */
const ROW_BYTES: Record<string, string> = { records: "length(key) + length(value)", inodes: "length(data)" };

/** Notes that the current transaction deletes names that must not stay in the file. */
export function requestScrub(db: Database): void {
  db.run("INSERT OR IGNORE INTO settings VALUES ('scrub', 1)");
}

function isSmall(db: Database, table: string): boolean {
  if (db.value(`SELECT count(*) FROM (SELECT 1 FROM ${table} LIMIT ${MAX_ROWS})`)! >= MAX_ROWS) return false;
  return !(table in ROW_BYTES) || db.value(`SELECT total(${ROW_BYTES[table]}) FROM ${table}`)! < MAX_BYTES;
}

export function isScrubRequested(db: Database): boolean {
  return db.value("SELECT value FROM settings WHERE name = 'scrub'") === 1;
}

/** Writes the tables anew, in a write transaction. */
export function scrub(db: Database): void {
  for (const table of TABLES_WITH_NAMES.filter((table) => isSmall(db, table))) {
    db.exec(`
      CREATE TEMP TABLE kept AS SELECT * FROM ${table};
      DELETE FROM ${table};
      INSERT INTO ${table} SELECT * FROM kept;
      DROP TABLE kept`);
  }
  db.exec("DELETE FROM settings WHERE name = 'scrub'");
  db.vacuum();
}
