// Notices a backup that has been put in the place of a store whose log is still there.
//
// SQLite would play the log onto the backup. Two things give that away. A snapshot's header says that it keeps no log,
// until it is first opened for writing. And from format 3 on, a file and its log have the same stamp.
import { Fault, isFault, quote, runtime } from "../../base/mod.ts";
import type { ConnectionOptions } from "../connection/configure.ts";
import { Database } from "../connection/database.ts";
import { removeIfPossible } from "../connection/side_files.ts";
import { APPLICATION_ID } from "../format/schema.ts";
import { randomId } from "../random_id.ts";
import { commitsMorePagesThan } from "./log_frames.ts";
import { isAtRest, stampsAgree } from "./stamp.ts";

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

/** Whether the file and its log are known to have different stamps, or cannot even be read together. */
function compareStamps(path: string): "stale" | "unreadable" | undefined {
  const db = new Database(path, true);
  try {
    db.connect(path, { readOnly: true });
    // From this read on, no other connection can take itself for the last, and put the file to rest.
    const hasStamp = db.read(() =>
      db.value("PRAGMA application_id") === APPLICATION_ID && db.value("PRAGMA user_version")! > 2
    );
    if (!hasStamp) return undefined;
    if (!db.read(() => stampsAgree(db))) return "stale";
    // A snapshot has its tables on other pages, so a stale log may miss the stamp's copy. But a file that is at rest has
    // at most one page in its own log: the one that says so.
    const log = db.read(() => isAtRest(db)) ? runtime.read(`${path}-wal`) : undefined;
    return log && commitsMorePagesThan(log, 1) ? "stale" : undefined;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    // Opening the store will meet any other trouble again, and report it.
    return isFault(error, "damaged") ? "unreadable" : undefined;
  } finally {
    db.close();
  }
}

/** A file that was put there after the log's last write has changed since. Most stores in use have not. */
function mayHaveBeenReplaced(path: string): boolean {
  const log = runtime.stat(`${path}-wal`);
  if (!log?.size) return false;
  const file = runtime.stat(path);
  return !!file?.size && file.changedAt + TIME_STEP_MS > log.writtenAt;
}

function isUnopenedSnapshot(path: string, readOnly: boolean): boolean {
  // A reader cannot damage the file, so Deno is not asked for a permission on its behalf.
  if (readOnly && !runtime.may({ name: "write" })) return false;
  // Windows, which has no `access`, would give a reader the write lock.
  return !!runtime.stat(path)?.access && keepsNoLog(path);
}

function judgeLog(path: string, readOnly: boolean): "stale" | "unreadable" | undefined {
  if (!mayHaveBeenReplaced(path)) return undefined;
  return isUnopenedSnapshot(path, readOnly) ? "stale" : compareStamps(path);
}

/** @throws {Fault} If the log beside the file cannot be its own. Both are left as they are. */
export function assertLogBelongs(path: string, name: string, { readOnly = false, salvage }: ConnectionOptions): void {
  // Another process that is creating the store may get from one state to the next during the first look.
  const verdict = judgeLog(path, readOnly) && judgeLog(path, readOnly);
  const log = quote(`${path}-wal`);
  if (verdict === "stale") {
    throw new Fault(
      "not-a-store",
      `${log} is the log of a store that ${quote(name)} has replaced, and would damage it. ` +
        "Close whatever has the old store open, and move that log away, or delete it if its last writes are not wanted.",
    );
  }
  if (verdict === "unreadable" && !salvage) {
    throw new Fault(
      "damaged",
      `${quote(name)} cannot be read with the log beside it. Either ${log} is the log of a store that it has ` +
        "replaced, and has to be moved away, or the store is damaged: run originfs check.",
    );
  }
}
