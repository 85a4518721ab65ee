// The settings of every connection.
import type { ConnectOptions } from "../../base/mod.ts";
import { formatVersion } from "../format/migrations.ts";
import type { Database } from "./database.ts";

/** docs/format.md has the reason for this. */
export const PAGE_SIZE = 8192;
/** The log is copied into the main file when it reaches this size. */
export const CHECKPOINT_BYTES = 16 * 1024 * 1024;
/** The log's file is reused up to this size, and cut back to it. Writing over it is much quicker than lengthening it. */
export const KEPT_LOG_BYTES = 1.5 * CHECKPOINT_BYTES;

/** How to connect to a store. */
export interface ConnectionOptions extends ConnectOptions {
  /** Whether every commit waits for the disk. */
  strict?: boolean;
  /** Whether the store ends with this process, so that nothing need ever wait for the disk. */
  disposable?: boolean;
}

/** Connects, and reads the format of the file. */
export function connectAndConfigure(db: Database, path: string, options: ConnectionOptions, newest: number): void {
  db.connect(path, options);
  if (options.salvage) db.exec("PRAGMA writable_schema = ON");
  db.format = db.read(() => formatVersion(db, newest));
  // On macOS a plain sync does not reach the disk. A checkpoint needs one that does, or power loss can damage the file.
  const settings = `
    PRAGMA synchronous = ${options.disposable ? "OFF" : options.strict ? "FULL" : "NORMAL"};
    PRAGMA fullfsync = ${options.strict ? "ON" : "OFF"};
    PRAGMA checkpoint_fullfsync = ON;
    PRAGMA cache_size = -8192;
    PRAGMA temp_store = MEMORY;
    PRAGMA cell_size_check = ON;
    PRAGMA trusted_schema = OFF;
    PRAGMA secure_delete = ON;
    PRAGMA wal_autocheckpoint = ${CHECKPOINT_BYTES / PAGE_SIZE};
    PRAGMA journal_size_limit = ${KEPT_LOG_BYTES}`;
  db.busyHandler.retry(() => db.exec(settings));
}
