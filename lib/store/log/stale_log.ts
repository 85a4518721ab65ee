// Notices a snapshot that has been put in the place of a store whose log is still there.
//
// Nothing ties a log to its file, so SQLite would play it onto the snapshot. But a snapshot's header says that it keeps
// no log, until it is first opened for writing, and a store's header says that it does before the log is begun.
import { Fault, quote, runtime } from "../../base/mod.ts";
import { Database } from "../connection/database.ts";
import { removeIfPossible } from "../connection/side_files.ts";
import { randomId } from "../random_id.ts";

/** Deno gives the time of a change in whole seconds. */
const TIME_STEP_MS = 1000;

/**
 * Whether the header is known to say that the file keeps no log. Only SQLite may read it, since closing another
 * descriptor would drop this process's locks. It gets a second name for the file, beside which there is no log.
 */
function keepsNoLog(path: string): boolean {
  const alias = `${path}-probe-${randomId()}`;
  const db = new Database(alias, true);
  try {
    runtime.link(path, alias);
    db.connect(alias, { readOnly: true });
    // In this mode, opening a log begins with a write lock, which a reader cannot get. So nothing is created.
    db.exec("PRAGMA locking_mode = EXCLUSIVE");
    db.value("PRAGMA schema_version");
    return true;
  } catch {
    // It keeps a log, or the file system or the runtime's permissions allow no second name.
    return false;
  } finally {
    db.close();
    removeIfPossible(alias);
  }
}

function hasStaleLog(path: string): boolean {
  const log = runtime.stat(`${path}-wal`);
  if (!log?.size) return false;
  const file = runtime.stat(path);
  // Windows, which has no `access`, would give a reader that lock.
  if (!file?.size || !file.access) return false;
  // A file that was put there after the log's last write has changed since. Most stores in use have not.
  return file.changedAt + TIME_STEP_MS > log.writtenAt && keepsNoLog(path);
}

/** @throws {Fault} If the log beside the file cannot be its own. Both are left as they are. */
export function assertLogBelongs(path: string, name: string, readOnly: boolean): void {
  // A reader cannot damage the file, so Deno is not asked for a permission on its behalf.
  if (readOnly && !runtime.may({ name: "write" })) return;
  if (!hasStaleLog(path)) return;
  // Another process that is creating the store may have got from one state to the next during the first look.
  if (!hasStaleLog(path)) return;
  throw new Fault(
    "not-a-store",
    `${quote(`${path}-wal`)} is the log of a store that ${quote(name)} has replaced, and would damage it. ` +
      "Close whatever has the old store open, and move that log away, or delete it if its last writes are not wanted.",
  );
}
