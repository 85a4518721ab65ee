// The `-wal` and `-shm` files that earlier connections have left beside a store.
import { canOpenUris, isFault, quote, runtime, systemFault, unlessMissing } from "../../base/mod.ts";
import { Database } from "../connection/database.ts";
import type { FileIdentity } from "../connection/file_identity.ts";
import { matchStore } from "../connection/side_files.ts";

const logFilesOf = (path: string): string[] => [`${path}-wal`, `${path}-shm`];

/**
 * Keeps a new store from sharing the log of a deleted one, which another program may still have open. That program
 * keeps its own files, without their names.
 */
export function removeOrphanedLog(path: string, name: string): void {
  const isNew = () => runtime.stat(path)?.size === 0;
  if (!isNew() || !logFilesOf(path).some((file) => runtime.stat(file))) return;
  const db = new Database(name, true);
  try {
    db.connect(path, { readOnly: true });
    // A store gets its header before its log, and no other process can write that header during this read.
    const removeIfNew = () =>
      db.read(() => {
        if (!isNew()) return;
        for (const file of logFilesOf(path)) unlessMissing(() => runtime.remove(file));
      });
    try {
      removeIfNew();
    } catch (error) {
      // SQLite deletes the log of an empty file as a read begins, and fails if another process has just done the same.
      if (!isFault(error, "io")) throw error;
      removeIfNew();
    }
  } catch (error) {
    throw systemFault(error, `Cannot remove the old log of ${quote(name)}`) ?? error;
  } finally {
    db.close();
  }
}

/** SQLite gives its files the mode that the store has at the time. Those of a read-only store would keep it so. */
export function makeLogWritable(path: string): void {
  for (const name of logFilesOf(path)) {
    if (runtime.stat(name)?.writable === false) matchStore(name, path);
  }
}

/**
 * Removes the empty log that a reader has left, unless the store is in use. SQLite does that, under its own locks, when
 * the last connection closes, but only if that one may write. With nothing in the log, the store's file is not changed.
 */
export function removeEmptyLog(file: FileIdentity): void {
  const { path } = file;
  const db = new Database(path, false);
  try {
    const isEmpty = runtime.stat(`${path}-wal`)?.size === 0;
    const mayWrite = isEmpty && runtime.may({ name: "write" }) && runtime.stat(path)?.writable;
    if (!mayWrite || !file.isInPlace()) return;
    db.connect(path, { mustExist: canOpenUris() });
    db.value("PRAGMA schema_version");
  } catch {
    // The store is busy, or this process may not write it. The files do no harm where they are.
  } finally {
    db.close();
  }
}
