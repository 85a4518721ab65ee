// Lets a closed store be opened, and deleted from, on a disk that has filled up since.
//
// Any change needs room for SQLite's side files first. So the last connection to close leaves some free pages at the
// very end of the file. Cutting them off changes nothing but the header, which is safe without a journal.
import { Fault } from "../../base/mod.ts";
import { Database } from "../connection/database.ts";

const SLACK_BYTES = 384 * 1024;

/** The numbers of pages and of free pages, as one number. */
function shapeOf(db: Database): number {
  return db.value("PRAGMA page_count")! * 1000 + Math.min(db.value("PRAGMA freelist_count")!, 999);
}

/** Whether the free pages are just those that `leaveSlack` made. */
export function hasSlack(db: Database): boolean {
  return db.value("SELECT value FROM settings WHERE name = 'slack'") === shapeOf(db);
}

/** Makes the slack anew, in a write transaction. */
export function leaveSlack(db: Database): void {
  db.vacuum();
  db.exec(`
    INSERT OR REPLACE INTO settings VALUES ('slack', zeroblob(${SLACK_BYTES}));
    DELETE FROM settings WHERE name = 'slack'`);
  db.run("INSERT INTO settings VALUES ('slack', ?)", shapeOf(db));
}

/** Gives the slack of a store that no one has open back to the disk. Returns whether there was any. */
export function spendSlack(path: string, name: string): boolean {
  const db = new Database(name, false);
  try {
    db.connect(path, {});
    // With the file to itself, SQLite needs no shared memory.
    db.exec("PRAGMA locking_mode = EXCLUSIVE");
    if (!hasSlack(db)) return false;
    db.exec("PRAGMA journal_mode = MEMORY");
    db.vacuum();
    db.exec("PRAGMA journal_mode = WAL");
    return true;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return false;
  } finally {
    db.close();
  }
}
