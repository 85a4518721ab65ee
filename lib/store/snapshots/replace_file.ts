// Puts a new file in the place of a store's, so that neither ever meets the other's log.
import { Fault, isFault, quote, runtime, systemFault, unlessMissing } from "../../base/mod.ts";
import { Database } from "../connection/database.ts";
import { holdLifeSign, removeLifeSign, showsLife } from "../connection/life_sign.ts";
import { suspendOlderReaders } from "../connection/read_only.ts";
import { linkOrMove, matchStore } from "../connection/side_files.ts";
import { sqliteFault } from "../connection/sqlite_errors.ts";

/** What a restore does for itself. */
interface Replacement {
  /** Writes the new store to a path. */
  write(path: string): Promise<void>;
  /** Whether the old store is without damage. */
  isOldSound(): Promise<boolean>;
}

/**
 * Has a connection take the file for itself, until it closes. One that is too damaged to be read cannot be locked.
 *
 * @throws {Fault} If another connection has the store open.
 */
function lockAlone(db: Database, path: string): void {
  suspendOlderReaders();
  try {
    db.connect(path, {});
    // Every open connection keeps a shared lock on the file, even an idle one, so this lock proves that there is none.
    db.exec("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT");
  } catch (error) {
    if (isFault(error, "damaged", "not-a-store")) return;
    if (!isFault(error, "busy")) throw error;
    const advice = "Close whatever has it open, or restore one origin at a time, which works on a store in use.";
    throw new Fault("locked", `The store ${quote(path)} is in use, and so cannot be replaced. ${advice}`);
  }
}

/** Gives a damaged store, with its log, a new name, which is returned. */
function keepAside(path: string): string {
  let number = 1;
  const name = () => `${path}.damaged-${number}`;
  while (runtime.stat(name()) || runtime.stat(`${name()}-wal`)) number++;
  linkOrMove(path, name());
  for (const ending of ["-wal", "-journal"]) unlessMissing(() => runtime.rename(path + ending, name() + ending));
  return name();
}

function moveIntoPlace(file: string, path: string): void {
  for (const ending of ["-wal", "-shm", "-journal"]) unlessMissing(() => runtime.remove(path + ending));
  runtime.rename(file, path);
}

/** Returns where the old store has been kept, if it is damaged. */
function swap(file: string, path: string, isSound: boolean): string | undefined {
  const old = new Database(path, false);
  try {
    lockAlone(old, path);
    // This copies the log into the file and deletes it, so a kill from here on leaves the old store whole.
    if (isSound) old.exec("PRAGMA synchronous = FULL; PRAGMA journal_mode = MEMORY");
    matchStore(file, path);
    // Windows, which has no `access`, replaces no file that is open. So it needs no lock to keep others out.
    if (!runtime.stat(path)?.access) old.close();
    const kept = isSound ? undefined : keepAside(path);
    moveIntoPlace(file, path);
    return kept;
  } finally {
    // SQLite leaves a file and its log alone once the file has been moved.
    old.close();
  }
}

async function replace(path: string, { write, isOldSound }: Replacement): Promise<string | undefined> {
  const folder = `${path}-restore`;
  const file = `${folder}/new`;
  // A restore that was killed has left this.
  unlessMissing(() => runtime.removeTree(folder));
  runtime.makeFolder(folder);
  try {
    await write(file);
    if (runtime.stat(path)) return swap(file, path, await isOldSound());
    moveIntoPlace(file, path);
  } finally {
    runtime.removeTree(folder);
  }
}

/**
 * Replaces the store called `name`, which may be missing or damaged, in one step. Returns where a damaged one is kept.
 *
 * @throws {Fault} If it is in use, or the new one cannot be written. It is then as it was.
 */
export async function replaceStoreFile(name: string, replacement: Replacement): Promise<string | undefined> {
  const info = runtime.stat(name);
  if (info && !info.isFile) throw new Fault("not-a-store", `${quote(name)} is a folder or a device, not a store`);
  const path = info ? runtime.realPath(name) : name;
  const sign = `${path}-restoring`;
  if (showsLife(sign)) throw new Fault("locked", `Another restore of ${quote(name)} is running`);
  let lock;
  try {
    lock = holdLifeSign(sign);
    return await replace(path, replacement);
  } catch (error) {
    throw systemFault(error, `Cannot replace ${quote(name)}`) ?? sqliteFault(error, name);
  } finally {
    lock?.close();
    removeLifeSign(sign, []);
  }
}
