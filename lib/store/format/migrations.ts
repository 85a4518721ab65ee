// Which format a file has, and the steps from each format to the next.
import { Fault, quote } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";
import { FORMAT_1 } from "./format_1.ts";
import { upgradeToFormat2 } from "./format_2.ts";
import { upgradeToFormat3 } from "./format_3.ts";
import { APPLICATION_ID, NEW_STORE } from "./schema.ts";

/** One step: statements, or a function. It runs in the upgrade's transaction. */
export type Migration = string | ((db: Database) => void);

/** Step n takes a store from format n to n + 1. A released step never changes. */
export const MIGRATIONS: readonly Migration[] = [FORMAT_1, upgradeToFormat2, upgradeToFormat3];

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
