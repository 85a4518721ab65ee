// A file that is locked for as long as its owner lives.
//
// The lock is SQLite's, so it works on every system. The operating system lets go of it when its process dies, and the
// runtime when its worker is terminated.

import { type Connection, isFault, runtime } from "../../base/mod.ts";
import { sqliteFault } from "./sqlite_errors.ts";

/** Makes and locks the file. Closing the result unlocks it. `prepare` runs once the file exists. */
export function holdLifeSign(path: string, prepare?: () => void): Connection {
  const lock = runtime.connect(path);
  try {
    prepare?.();
    lock.exec("PRAGMA busy_timeout = 5000; PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
    return lock;
  } catch (error) {
    lock.close();
    throw error;
  }
}

/** Whether anyone holds the file. */
export function showsLife(path: string): boolean {
  if (!runtime.stat(path)) return false;
  let probe: Connection | undefined;
  try {
    probe = runtime.connect(path, { readOnly: true });
    probe.exec("PRAGMA busy_timeout = 0; PRAGMA schema_version");
    return false;
  } catch (error) {
    // A file that cannot be examined is taken as held: taking a live holder's lock would do more harm.
    return isFault(sqliteFault(error, path), "busy") || runtime.stat(path) !== undefined;
  } finally {
    probe?.close();
  }
}
