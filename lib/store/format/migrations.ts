// Which format a file has, and the steps from each format to the next.
import { Fault, Pager, quote } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";
import { catalogChecksum, type CatalogRecord } from "../tables/catalog_rows.ts";
import { RecordTable, type StoredRecord } from "../tables/record_table.ts";
import { FORMAT_1, FORMAT_1_AS_2, FORMAT_1_CHANGES } from "./format_1.ts";
import { APPLICATION_ID, NEW_STORE, TABLES } from "./schema.ts";

/** One step: statements, or a function. It runs in the upgrade's transaction. */
export type Migration = string | ((db: Database) => void);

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
  const records = new RecordTable(db);
  for (const row of rows) records.put(row.space, row.key, row);
}

function upgradeToFormat2(db: Database): void {
  releaseFormat1Holders(db);
  const added = ["buckets", "bottles", "records", "spaces", "checkpoints", "claims", "unlinked", "freezes"] as const;
  db.exec(added.map((table) => TABLES[table]).join(";"));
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
  db.exec([TABLES.locks, TABLES.changes].join(";"));
  db.exec("UPDATE buckets SET trimmed = 0");
}

/** Step n takes a store from format n to n + 1. A released step never changes. */
export const MIGRATIONS: readonly Migration[] = [FORMAT_1, upgradeToFormat2];

/**
 * The format of the open file; 0 for an empty one. Writes nothing.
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
export function migrate(db: Database, migrations: readonly Migration[]): void {
  db.write(() => {
    // Read again under the write lock: another process may have got here first.
    const version = formatVersion(db, migrations.length);
    const steps = version === 0 ? [NEW_STORE, ...migrations.slice(MIGRATIONS.length)] : migrations.slice(version);
    for (const step of steps) {
      if (typeof step === "string") db.exec(step);
      else step(db);
    }
    db.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${migrations.length}`);
  });
}
