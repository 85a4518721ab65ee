// A file that is locked for as long as its owner lives.
//
// The lock is SQLite's, so it works on every system. The operating system lets go of it when its process dies, and the
// runtime when its worker is terminated.

import { type Connection, isFault, runtime } from "../../base/mod.ts";
import { removeIfPossible } from "./side_files.ts";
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

/** Whether anyone holds the file. If no one does, `whileFree` runs, and no one can take the file until it returns. */
export function showsLife(path: string, whileFree?: () => void): boolean {
  if (!runtime.stat(path)) return false;
  let probe: Connection | undefined;
  try {
    probe = runtime.connect(path, { readOnly: true });
    probe.exec("PRAGMA busy_timeout = 0; BEGIN; PRAGMA schema_version");
    whileFree?.();
    return false;
  } catch (error) {
    // A file that cannot be examined is taken as held: taking a live holder's lock would do more harm.
    return isFault(sqliteFault(error, path), "busy") || runtime.stat(path) !== undefined;
  } finally {
    probe?.close();
  }
}

/**
 * Removes the file and its companions, unless someone holds it. An owner that has made it, and has yet to lock it, finds
 * it gone once it has the lock.
 */
export function removeLifeSign(path: string, companions: readonly string[]): void {
  let hasTried = false;
  let isGone = false;
  const remove = () => {
    hasTried = true;
    for (const companion of companions) removeIfPossible(companion);
    isGone = removeIfPossible(path);
  };
  if (showsLife(path, remove) || isGone) return;
  // Windows removes no file that is open, be it to the probe or to a new owner.
  if (hasTried) removeIfPossible(path);
  else for (const companion of companions) removeIfPossible(companion);
}
