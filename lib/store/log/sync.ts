// Waiting until what has been written is on the disk.
//
// Node's permission model turns off `fsync`, even for files that a program may write. SQLite still syncs its own
// commits there, and a sync covers all that was written to the file before.
import { runtime } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";

/** Returns false if this process has no `fsync` of its own. */
export function syncFile(path: string): boolean {
  try {
    runtime.fsync(path);
    return true;
  } catch (error) {
    if ((error as { code?: unknown }).code !== "ERR_ACCESS_DENIED") throw error;
    return false;
  }
}

/** Setting a field of the header logs its page, even if the value stays the same. */
function rewriteHeader(db: Database): void {
  db.execAtomically(`PRAGMA user_version = ${db.value("PRAGMA user_version")}`);
}

/** Has SQLite sync a database, by a commit that changes nothing. It waits for other writers, in any kind of call. */
export function syncByCommit(db: Database): void {
  const level = db.value("PRAGMA synchronous");
  db.exec("PRAGMA synchronous = FULL");
  try {
    db.busyHandler.under({ waitMs: Infinity }, () => db.busyHandler.retry(() => rewriteHeader(db)));
  } finally {
    db.exec(`PRAGMA synchronous = ${level}`);
  }
}
