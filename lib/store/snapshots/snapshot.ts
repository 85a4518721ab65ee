// A consistent, compact copy of a store.
import { Fault, isFault, quote, runtime, type SqlValue, systemFault } from "../../base/mod.ts";
import { putToRest, renewStamp } from "../log/stamp.ts";
import { syncByCommit, syncFile } from "../log/sync.ts";
import { erasePrivateMessages } from "../tables/journal.ts";
import { Database } from "../connection/database.ts";
import { assertPathFits } from "../connection/path_limit.ts";
import { createPrivateFile, linkOrMove, removeIfPossible } from "../connection/side_files.ts";
import { randomId } from "../random_id.ts";
import { copyInThread } from "./copying_thread.ts";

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

function assertFree(path: string): void {
  // SQLite would apply a log left by an earlier file of this name to the new one.
  const inTheWay = [path, `${path}-wal`].find((name) => runtime.stat(name));
  if (inTheWay) throw new Fault("exists", `${quote(inTheWay)} already exists, and a snapshot replaces nothing`);
}

/** A snapshot that is being written. It has a name of its own until it is whole. */
class PartialSnapshot {
  readonly aside: string;
  readonly #db: Database;
  readonly #path: string;

  constructor(db: Database, path: string) {
    this.#db = db;
    this.#path = path;
    assertFree(path);
    this.aside = this.#onDisk(() => {
      assertPathFits(path, true);
      // The name is short, since SQLite limits the length of a path.
      const aside = path.replace(/[^/\\]*$/, `.${randomId().toString(36).slice(-6)}.part`);
      createPrivateFile(aside);
      return runtime.realPath(aside);
    });
  }

  #onDisk<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw systemFault(error, `Cannot write ${quote(this.#path)}`) ?? error;
    }
  }

  /** Copies the store in this thread, in the place of anything that an earlier try has left. */
  copy(): void {
    const db = this.#db;
    this.discard();
    this.#onDisk(() => createPrivateFile(this.aside));
    try {
      db.busyHandler.retry(() => db.run("VACUUM INTO ?", this.aside));
    } catch (error) {
      if (!isFault(error, "io") || !/runtime's permissions/.test(error.message)) throw error;
      copyRows(db, this.aside);
    }
  }

  /** Makes the copy fit for keeping, and waits for the disk. */
  seal(): void {
    const { format } = this.#db;
    withCopy(this.aside, (copy) => {
      tidyJournal(copy, format);
      if (format <= 2) return;
      renewStamp(copy);
      putToRest(copy);
    });
    if (!syncFile(this.aside)) withCopy(this.aside, syncByCommit);
  }

  publish(): void {
    assertFree(this.#path);
    this.#onDisk(() => linkOrMove(this.aside, this.#path));
  }

  discard(): void {
    for (const ending of ["", "-journal"]) removeIfPossible(this.aside + ending);
  }
}

/**
 * Writes the copy to a new file, or fails and leaves none. A `disposable` one takes the store's place, and so is exact
 * and does not wait for the disk.
 */
export function writeSnapshot(db: Database, path: string, { disposable = false } = {}): void {
  const partial = new PartialSnapshot(db, path);
  try {
    partial.copy();
    if (!disposable) partial.seal();
    partial.publish();
  } finally {
    partial.discard();
  }
}

/** The same, letting the event loop run wherever another thread can do the copying. */
export async function writeSnapshotAsync(db: Database, path: string, signal?: AbortSignal): Promise<void> {
  db.assertOpen();
  signal?.throwIfAborted();
  const partial = new PartialSnapshot(db, path);
  // SQLite cannot be stopped halfway, but its file goes at once, in case the program does not wait.
  const discard = () => partial.discard();
  signal?.addEventListener("abort", discard);
  try {
    const isCopied = db.file?.isInPlace() && await copyInThread(db.file.path, partial.aside);
    signal?.throwIfAborted();
    if (!isCopied) partial.copy();
    partial.seal();
    partial.publish();
  } finally {
    signal?.removeEventListener("abort", discard);
    discard();
  }
}
