// Opening a store to read it: also one of an older format, and one beside which nothing can be written.
import { Fault, isFault, quote, runtime } from "../../base/mod.ts";
import { viewsOf } from "../format/older_formats.ts";
import { removeEmptyLog } from "../log/leftovers.ts";
import { connectAndConfigure, type ConnectionOptions } from "./configure.ts";
import { Database } from "./database.ts";
import { FileIdentity } from "./file_identity.ts";

/** A read-only connection, which leaves a closed store as one file. */
export class Reader extends Database {
  readonly #file: FileIdentity;

  constructor(name: string, path: string) {
    super(name, true);
    this.#file = new FileIdentity(path);
  }

  override close(): void {
    super.close();
    removeEmptyLog(this.#file);
  }
}

/** A reader that other connections cannot see, or that would stand in the way of an upgrade, lets go this often. */
const HOLD_MS = 250;

/** This thread's readers that hold a store in that way now. */
const briefReaders = new Set<Database>();

function letGo(reader: Database): void {
  briefReaders.delete(reader);
  reader.suspend();
}

function holdBriefly(reader: Database): void {
  briefReaders.add(reader);
  runtime.idle(HOLD_MS, () => letGo(reader));
}

/** Makes this thread's readers of older stores let go of them, until they are next used. */
export function suspendOlderReaders(): void {
  for (const reader of briefReaders) letGo(reader);
}

/**
 * Even a reader makes SQLite create side files, which a read-only or a full disk refuses. A store with an empty log is
 * whole without them, and can be read as a file that never changes.
 */
function connectAnyhow(db: Database, path: string, options: ConnectionOptions, newest: number): void {
  try {
    connectAndConfigure(db, path, options, newest);
  } catch (error) {
    if (!isFault(error, "io", "read-only", "disk-full") || runtime.stat(`${path}-wal`)?.size) throw error;
    db.suspend();
    connectAndConfigure(db, path, { ...options, immutable: true }, newest);
    holdBriefly(db);
  }
}

/** @throws {Fault} If the file is no store, or has a format that cannot be read as it is. */
export function connectToRead(db: Database, path: string, options: ConnectionOptions, newest: number): void {
  try {
    connectAnyhow(db, path, options, newest);
    if (db.format === 0) throw new Fault("not-a-store", `${quote(db.name)} is empty, not an originfs store`);
    if (db.format === newest) return;
    const views = viewsOf(db.format);
    if (!views) {
      throw new Fault(
        "read-only",
        `${quote(db.name)} has an older format: open it once without readOnly to upgrade it`,
      );
    }
    // The views live in this connection's memory.
    db.busyHandler.retry(() => db.exec(views));
    holdBriefly(db);
  } catch (error) {
    db.suspend();
    throw error;
  }
}
