// The files that a store keeps beside its own.
import { errorCode, type Fault, quote, runtime, systemFault } from "../../base/mod.ts";
import { randomId } from "../random_id.ts";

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

/** Gives a file a second name, which must be free. On a file system that has no links, the file is moved there. */
export function linkOrMove(existing: string, path: string): void {
  try {
    runtime.link(existing, path);
  } catch (error) {
    if (runtime.stat(path)) throw error;
    runtime.rename(existing, path);
  }
}

/**
 * Gives a side file or folder the store's owner and permissions, as SQLite does for its log. Otherwise one run as root
 * would lock the owner out. It is done as far as this process may.
 */
export function matchStore(path: string, storePath: string): void {
  const store = runtime.stat(storePath);
  const side = runtime.stat(path);
  if (!store?.access || !side?.access) return;
  const { uid, gid, mode } = store.access;
  const permissions = mode & 0o666;
  // Whoever may read a folder's files must be able to enter it.
  const wanted = side.isFile ? permissions : permissions | (permissions & 0o444) >> 2;
  try {
    if ((side.access.mode & 0o777) !== wanted) runtime.setMode(path, wanted);
    if (side.access.uid !== uid || side.access.gid !== gid) runtime.setOwner(path, uid, gid);
  } catch {
    // Only root can give a file away.
  }
}

/** Why nothing can be written beside the store, if that is so. SQLite's own errors do not tell. */
export function probeDisk(storePath: string): Fault | undefined {
  const probe = `${storePath}-probe-${randomId()}`;
  try {
    runtime.append(probe, new Uint8Array(64 * 1024));
    return undefined;
  } catch (error) {
    return systemFault(error, `The store ${quote(storePath)} cannot be opened for writing`);
  } finally {
    removeIfPossible(probe);
  }
}

/** Returns whether it has removed anything. */
export function removeIfPossible(path: string): boolean {
  try {
    runtime.remove(path);
    return true;
  } catch {
    // Already gone, or a folder that another holder still uses.
    return false;
  }
}
