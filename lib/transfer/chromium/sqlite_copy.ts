// A profile's SQLite files are read through copies, since SQLite would lock them and write beside them.
import { chmodSync, constants, copyFileSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { callOnDisk } from "../local_files.ts";

/** A database with its journal or its log, so that it has all that was committed. */
export interface SqliteCopy {
  path: string;
  remove(): void;
}

/** @throws {Fault} If the database cannot be read. */
export function copySqlite(database: string): SqliteCopy {
  const scratch = mkdtempSync(join(tmpdir(), "originfs-"));
  const copy = { path: join(scratch, "copy"), remove: () => rmSync(scratch, { recursive: true }) };
  try {
    for (const end of ["", "-journal", "-wal"].filter((end) => !end || existsSync(database + end))) {
      const from = database + end;
      callOnDisk("read", from, () => copyFileSync(from, copy.path + end, constants.COPYFILE_FICLONE));
      chmodSync(copy.path + end, 0o600);
    }
    return copy;
  } catch (error) {
    copy.remove();
    throw error;
  }
}

/** Gives `read` the path of a copy that lasts for the call. */
export function withSqliteCopy<T>(database: string, read: (copy: string) => T): T {
  const copy = copySqlite(database);
  try {
    return read(copy.path);
  } finally {
    copy.remove();
  }
}
