// A consistent, compact copy of a store.
import { Fault, isFault, quote, runtime, type SqlValue, systemFault } from "../../base/mod.ts";
import { putToRest, renewStamp } from "../log/stamp.ts";
import { syncByCommit, syncFile } from "../log/sync.ts";
import { erasePrivateMessages } from "../tables/journal.ts";
import { Database } from "./database.ts";
import { assertPathFits } from "./path_limit.ts";
import { createPrivateFile } from "./side_files.ts";

/** Copies the store table by table, for a runtime that does not let SQLite attach a second file. */
function copyRows(source: Database, path: string): void {
  const copy = new Database(path, false);
  const pragma = (name: string) => `PRAGMA ${name} = ${source.value(`PRAGMA ${name}`)}`;
  try {
    copy.connect(path, {});
    source.read(() => {
      copy.exec(["page_size", "auto_vacuum", "application_id", "user_version"].map(pragma).join(";"));
      copy.exec("PRAGMA journal_mode = OFF; BEGIN");
      const schema = source.all<Record<string, string>>("SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL");
      for (const { sql } of schema) copy.exec(sql);
      for (const { name } of schema.filter(({ type }) => type === "table")) {
        source.each<Record<string, SqlValue>>(`SELECT * FROM main."${name.replaceAll('"', '""')}"`, (row) => {
          const fields = Object.values(row);
          copy.run(
            `INSERT INTO "${name.replaceAll('"', '""')}" VALUES (${fields.map(() => "?").join(", ")})`,
            ...fields,
          );
        });
      }
      copy.exec("COMMIT");
    });
  } finally {
    copy.close();
  }
}

/** Opens the copy for the last steps, which leave it a single file. */
function withCopy(path: string, action: (copy: Database) => void): void {
  const copy = new Database(path, false);
  try {
    copy.connect(path, {});
    copy.exec("PRAGMA journal_mode = MEMORY; PRAGMA secure_delete = ON");
    action(copy);
  } finally {
    copy.close();
  }
}

/** A copy is for keeping, and no one listens to its journal. One of format 1 has nothing private there. */
function tidyJournal(copy: Database, format: number): void {
  if (format === 2) copy.exec("UPDATE changes SET path = '{}' WHERE kind = 'value'");
  if (format > 2) erasePrivateMessages(copy);
}

/**
 * Writes the copy to a new file, or fails and leaves none. A `disposable` one takes the store's place, and so is exact
 * and does not wait for the disk.
 */
export function writeSnapshot(db: Database, path: string, { disposable = false } = {}): void {
  // SQLite would apply a log left by an earlier file of this name to the new one.
  const inTheWay = [path, `${path}-wal`].find((name) => runtime.stat(name));
  if (inTheWay) throw new Fault("exists", `${quote(inTheWay)} already exists, and a snapshot replaces nothing`);
  try {
    assertPathFits(path, true);
    createPrivateFile(path);
  } catch (error) {
    throw systemFault(error, `Cannot write ${quote(path)}`) ?? error;
  }
  try {
    const target = runtime.realPath(path);
    try {
      db.patience.retry(() => db.run("VACUUM INTO ?", target));
    } catch (error) {
      if (!isFault(error, "io") || !/runtime's permissions/.test(error.message)) throw error;
      copyRows(db, target);
    }
    if (disposable) return;
    withCopy(target, (copy) => {
      tidyJournal(copy, db.format);
      if (db.format <= 2) return;
      renewStamp(copy);
      putToRest(copy);
    });
    if (!syncFile(target)) withCopy(target, syncByCommit);
  } catch (error) {
    runtime.remove(path);
    throw error;
  }
}
