// Opening, creating and configuring a store's file.
import { type ConnectOptions, errorCode, Fault, quote, randomId, retryWhileBusy, runtime } from "../base/mod.ts";
import { Database } from "./database.ts";
import { formatVersion, migrate, type Migration, MIGRATIONS } from "./migrations.ts";
import { upgrade, viewFormat1 } from "./older_format.ts";

/** docs/format.md has the measurements behind this. */
export const PAGE_SIZE = 8192;
/** The log is copied into the main file when it reaches this size. */
export const CHECKPOINT_BYTES = 16 * 1024 * 1024;

/** How to open a store's file. */
export interface OpenOptions extends ConnectOptions {
  /** Whether every commit waits for the disk. */
  strict?: boolean;
  migrations?: readonly Migration[];
}

/** An open database, and the real path of its file unless it is in memory. */
export interface Opened {
  db: Database;
  path: string | undefined;
}

/**
 * Makes an empty file that only its owner can read. It is made aside and linked into place, because closing any
 * descriptor of a file drops all the locks that SQLite holds on it in this process, perhaps for another thread.
 */
export function createPrivateFile(path: string): void {
  const aside = `${path}-new-${randomId()}`;
  runtime.append(aside, new Uint8Array());
  try {
    runtime.link(aside, path);
  } catch (error) {
    // Some file systems have no links.
    if (errorCode(error) !== "EEXIST") runtime.append(path, new Uint8Array());
  } finally {
    runtime.remove(aside);
  }
}

/** Checks or creates the file, and returns its real path, so that all processes agree on the side files. */
function prepareFile(name: string, readOnly: boolean): string {
  try {
    const info = runtime.stat(name);
    if (!info) {
      if (readOnly) throw new Fault("not-found", `There is no store at ${quote(name)}`);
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
    if (!code) throw cause;
    const denied = ["EACCES", "EPERM", "EROFS"].includes(code);
    const reason = denied ? "permission to use its folder is denied" : "the system refused";
    throw new Fault(denied ? "read-only" : "io", `Cannot open the store ${quote(name)}: ${reason} (${code})`, {
      cause,
    });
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

/** Connects, and reads the format of the file. */
function connect(db: Database, path: string, options: OpenOptions, newest: number): void {
  db.connect(path, options);
  if (options.salvage) db.exec("PRAGMA writable_schema = ON");
  db.format = db.read(() => formatVersion(db, newest));
  const settings = `
    PRAGMA synchronous = ${options.strict ? "FULL" : "NORMAL"};
    PRAGMA fullfsync = ${options.strict ? "ON" : "OFF"};
    PRAGMA cache_size = -8192;
    PRAGMA temp_store = MEMORY;
    PRAGMA cell_size_check = ON;
    PRAGMA trusted_schema = OFF;
    PRAGMA secure_delete = ON;
    PRAGMA wal_autocheckpoint = ${CHECKPOINT_BYTES / PAGE_SIZE};
    PRAGMA journal_size_limit = ${CHECKPOINT_BYTES * 1.5}`;
  retryWhileBusy(() => db.exec(settings));
}

function connectToRead(db: Database, path: string, options: OpenOptions, newest: number): void {
  try {
    connect(db, path, options, newest);
    if (db.format === 0) throw new Fault("not-a-store", `${quote(db.name)} is empty, not an originfs store`);
    if (db.format === newest) return;
    if (db.format === 1) return viewFormat1(db);
    throw new Fault("read-only", `${quote(db.name)} has an older format: open it once without readOnly to upgrade it`);
  } catch (error) {
    db.suspend();
    throw error;
  }
}

function connectToWrite(db: Database, path: string, options: OpenOptions, migrations: readonly Migration[]): void {
  const newest = migrations.length;
  connect(db, path, options, newest);
  if (db.format > 0 && db.format < newest) {
    db.suspend();
    upgrade(path, db.name, migrations, () => formatOnDisk(path, db.name, newest) === newest);
    connect(db, path, options, newest);
  }
  const isNew = db.format === 0;
  if (isNew) retryWhileBusy(() => db.exec(`PRAGMA page_size = ${PAGE_SIZE}; PRAGMA auto_vacuum = INCREMENTAL`));
  retryWhileBusy(() => db.exec("PRAGMA journal_mode = WAL"));
  if (isNew) migrate(db, migrations);
  db.format = newest;
}

/**
 * Opens, creates or upgrades the store called `name`, which is a path or ":memory:".
 *
 * @throws {Fault} If the file cannot be used, in which case it is unchanged.
 */
export function openDatabase(name: string, options: OpenOptions = {}): Opened {
  const { readOnly = false, migrations = MIGRATIONS } = options;
  const path = name === ":memory:" ? undefined : prepareFile(name, readOnly);
  if (!path && readOnly) throw new Fault("read-only", "A store in memory cannot be read-only: it starts empty");
  if (path && !readOnly && runtime.stat(`${path}-wal`)?.size) formatOnDisk(path, name, migrations.length);
  const db = new Database(name, readOnly);
  try {
    if (readOnly) {
      db.resume = () => connectToRead(db, path!, options, migrations.length);
      db.resume();
    } else {
      connectToWrite(db, path ?? name, options, migrations);
    }
  } catch (error) {
    db.close();
    throw error;
  }
  return { db, path };
}
