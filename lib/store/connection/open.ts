// Opening, creating and configuring a store's file.
import {
  errorCode,
  Fault,
  hasWalResetBug,
  isFault,
  quote,
  runtime,
  SQLITE_ADVICE,
  systemFault,
} from "../../base/mod.ts";
import { formatVersion, migrate, type Migration, MIGRATIONS } from "../format/migrations.ts";
import { upgrade } from "../format/upgrade.ts";
import { makeLogWritable, removeOrphanedLog } from "../log/leftovers.ts";
import { spendSlack } from "../log/slack.ts";
import { assertLogBelongs } from "../log/stale_log.ts";
import { connectAndConfigure, type ConnectionOptions, PAGE_SIZE } from "./configure.ts";
import { Database } from "./database.ts";
import { FileIdentity } from "./file_identity.ts";
import { assertPathFits } from "./path_limit.ts";
import { connectToRead, Reader } from "./read_only.ts";
import { createPrivateFile, probeDisk } from "./side_files.ts";

/** How to open a store's file. */
export interface OpenOptions extends ConnectionOptions {
  migrations?: readonly Migration[];
}

/** Checks or creates the file, and returns its real path, so that all processes agree on the side files. */
function prepareFile(name: string, readOnly: boolean): string {
  try {
    const info = runtime.stat(name);
    if (!info && readOnly) throw new Fault("not-found", `There is no store at ${quote(name)}`);
    assertPathFits(name, readOnly);
    if (!info) {
      createPrivateFile(name);
    } else if (!info.isFile) {
      throw new Fault("not-a-store", `${quote(name)} is not a store: it is a folder or a device, not a file`);
    } else if (info.size > 0 && info.size < 512) {
      throw new Fault("not-a-store", `${quote(name)} is not an originfs store (it is too short to be a SQLite file)`);
    } else if (!info.writable && !readOnly) {
      throw new Fault("read-only", `${quote(name)} is a read-only file: make it writable, or open it with readOnly`);
    }
    return runtime.realPath(name);
  } catch (cause) {
    const code = errorCode(cause);
    if (code === "ENOENT" || code === "ENOTDIR") {
      throw new Fault("not-found", `Cannot create the store ${quote(name)}: its folder does not exist`, { cause });
    }
    const fault = systemFault(cause, `Cannot open the store ${quote(name)}`);
    const isDenied = code === "EACCES" || code === "EPERM";
    throw isDenied ? new Fault("read-only", fault!.message, { cause }) : fault ?? cause;
  }
}

/** Looks without writing. Closing a writable connection would fold a left-over log into a file that may not be ours. */
function formatOnDisk(path: string, name: string, newest: number): number {
  const db = new Database(name, true);
  try {
    db.connect(path, { readOnly: true });
    return db.read(() => formatVersion(db, newest));
  } finally {
    db.close();
  }
}

/** Readies what earlier connections have left beside the file for one that writes. */
function prepareLog(path: string, name: string, newest: number): void {
  removeOrphanedLog(path, name);
  if (runtime.stat(`${path}-wal`)?.size) formatOnDisk(path, name, newest);
  makeLogWritable(path);
}

let hasWarned = false;

function warnOfUnsafeSqlite(db: Database): void {
  const version = hasWarned ? undefined : db.value<string>("SELECT sqlite_version()");
  if (!version || !hasWalResetBug(version)) return;
  hasWarned = true;
  console.warn(
    `originfs: this runtime's SQLite ${version} can damage a store that two connections write at once. ` +
      SQLITE_ADVICE,
  );
}

/** Connects. If the disk has no room for SQLite's side files, it makes some. */
function connectOnAnyDisk(db: Database, path: string, options: OpenOptions, newest: number): void {
  try {
    connectAndConfigure(db, path, options, newest);
  } catch (error) {
    const cause = isFault(error, "io", "disk-full") && path !== ":memory:" ? probeDisk(path) : undefined;
    db.suspend();
    if (!isFault(cause, "disk-full") || !spendSlack(path, db.name)) throw cause ?? error;
    connectAndConfigure(db, path, options, newest);
  }
}

/** Connects, and makes or upgrades the tables. */
export function connectToWrite(
  db: Database,
  path: string,
  options: OpenOptions,
  migrations: readonly Migration[],
): void {
  const newest = migrations.length;
  connectOnAnyDisk(db, path, options, newest);
  if (db.format > 0 && db.format < newest) {
    db.suspend();
    upgrade(path, db.name, migrations, () => formatOnDisk(path, db.name, newest) === newest);
    connectAndConfigure(db, path, options, newest);
  }
  const isNew = db.format === 0;
  if (isNew) db.busyHandler.retry(() => db.exec(`PRAGMA page_size = ${PAGE_SIZE}; PRAGMA auto_vacuum = INCREMENTAL`));
  db.busyHandler.retry(() => db.exec("PRAGMA journal_mode = WAL"));
  if (isNew) migrate(db, migrations);
  db.format = newest;
}

/**
 * Opens, creates or upgrades the store called `name`, which is a path or ":memory:".
 *
 * @throws {Fault} If the file cannot be used, in which case it is unchanged.
 */
export function openDatabase(name: string, options: OpenOptions = {}): Database {
  const { readOnly = false, migrations = MIGRATIONS } = options;
  const path = name === ":memory:" ? undefined : prepareFile(name, readOnly);
  if (!path && readOnly) throw new Fault("read-only", "A store in memory cannot be read-only: it starts empty");
  if (path) assertLogBelongs(path, name, options);
  if (path && !readOnly) prepareLog(path, name, migrations.length);
  const db = readOnly ? new Reader(name, path!) : new Database(name, false);
  try {
    if (readOnly) {
      db.resume = () => connectToRead(db, path!, options, migrations.length);
      db.resume();
    } else {
      connectToWrite(db, path ?? name, options, migrations);
      if (path) warnOfUnsafeSqlite(db);
    }
  } catch (error) {
    db.close();
    throw error;
  }
  db.path = path;
  db.file = path === undefined ? undefined : new FileIdentity(path);
  return db;
}
