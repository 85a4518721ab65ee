import { Database } from "./database.ts";
import { Fault, quote } from "./fault.ts";
import { type ConnectOptions, errorCode, randomId } from "./platform.ts";
import { runtime } from "./runtime.ts";
import { formatVersion, migrate, MIGRATIONS } from "./schema.ts";
import { sqliteFault } from "./sqlite_errors.ts";

/** docs/format.md has the measurements behind this. */
export const PAGE_SIZE = 8192;
/** The log is copied into the main file when it reaches this size. */
export const CHECKPOINT_BYTES = 16 * 1024 * 1024;

/** How to open a store's file. */
export interface OpenOptions extends ConnectOptions {
  /** Whether every commit waits for the disk. */
  strict?: boolean;
  migrations?: readonly string[];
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

function connect(path: string, name: string, options: ConnectOptions): Database {
  try {
    return new Database(runtime.connect(path, options), name, options.readOnly ?? false);
  } catch (error) {
    throw sqliteFault(error, name);
  }
}

/** Closing a writable connection folds a left-over log into its file, which is not ours to do to a stranger's. */
function vetWithoutWriting(path: string, name: string, newest: number): void {
  const db = connect(path, name, { readOnly: true });
  try {
    db.read(() => formatVersion(db, newest));
  } finally {
    db.close();
  }
}

function configure(db: Database, { strict, salvage, migrations = MIGRATIONS }: OpenOptions): void {
  // The store does its own waiting, and Deno's default is five seconds.
  db.exec("PRAGMA busy_timeout = 0");
  if (salvage) db.exec("PRAGMA writable_schema = ON");
  const version = db.read(() => formatVersion(db, migrations.length));
  db.patiently(() =>
    db.exec(`
      PRAGMA synchronous = ${strict ? "FULL" : "NORMAL"}; PRAGMA fullfsync = ${strict ? "ON" : "OFF"};
      PRAGMA cache_size = -8192; PRAGMA temp_store = MEMORY; PRAGMA cell_size_check = ON; PRAGMA trusted_schema = OFF;
      PRAGMA wal_autocheckpoint = ${CHECKPOINT_BYTES / PAGE_SIZE}; PRAGMA journal_size_limit = ${
      CHECKPOINT_BYTES * 1.5
    }`)
  );
  if (db.readOnly) {
    if (version === migrations.length) return;
    throw version === 0
      ? new Fault("not-a-store", `${quote(db.name)} is empty, not an originfs store`)
      : new Fault("read-only", `${quote(db.name)} has an older format: open it once without readOnly to upgrade it`);
  }
  if (version === 0) db.patiently(() => db.exec(`PRAGMA page_size = ${PAGE_SIZE}; PRAGMA auto_vacuum = INCREMENTAL`));
  db.patiently(() => db.exec("PRAGMA journal_mode = WAL"));
  if (version < migrations.length) migrate(db, migrations);
}

/**
 * Opens, creates or upgrades the store called `name`, which is a path or ":memory:".
 *
 * @throws {Fault} If the file cannot be used, in which case it is unchanged.
 */
export function openDatabase(name: string, options: OpenOptions = {}): Opened {
  const path = name === ":memory:" ? undefined : prepareFile(name, options.readOnly ?? false);
  if (!path && options.readOnly) throw new Fault("read-only", "A store in memory cannot be read-only: it starts empty");
  if (path && !options.readOnly && runtime.stat(`${path}-wal`)?.size) {
    vetWithoutWriting(path, name, (options.migrations ?? MIGRATIONS).length);
  }
  const db = connect(path ?? name, name, options);
  try {
    configure(db, options);
  } catch (error) {
    db.close();
    throw error;
  }
  return { db, path };
}
