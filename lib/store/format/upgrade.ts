// Upgrading a store of an older format, with the file to itself.
import { deadlineIn, Fault, isFault, NO_WAIT, quote, sleep } from "../../base/mod.ts";
import { Database } from "../connection/database.ts";
import { suspendOlderReaders } from "../connection/read_only.ts";
import { migrate, type Migration } from "./migrations.ts";

/** How long an upgrade waits for other connections to close. */
const UPGRADE_TIMEOUT_MS = 3000;
/** Returns false, having changed nothing, if another connection has the file open. */
function upgradeIfAlone(path: string, name: string, migrations: readonly Migration[]): boolean {
  const db = new Database(name, false);
  try {
    db.connect(path, {});
    // Every open connection keeps a shared lock on the file, even an idle one, so this lock proves that there is none.
    db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON");
    db.busyHandler.under(NO_WAIT, () => migrate(db, migrations));
    return true;
  } catch (error) {
    if (!isFault(error, "busy")) throw error;
    return false;
  } finally {
    db.close();
  }
}

/**
 * Upgrades a store, unless `isCurrent` finds that another process has. A program of an older release would go on
 * writing the old tables, so nothing may have the store open meanwhile.
 *
 * @throws {Fault} If something keeps it open.
 */
export function upgrade(path: string, name: string, migrations: readonly Migration[], isCurrent: () => boolean): void {
  suspendOlderReaders();
  const isOverdue = deadlineIn(UPGRADE_TIMEOUT_MS);
  while (!upgradeIfAlone(path, name, migrations) && !isCurrent()) {
    if (isOverdue()) {
      throw new Fault(
        "locked",
        `${quote(name)} has an older format, and cannot be upgraded while another program has it open. ` +
          "Close that program or unmount the store, or open it with readOnly.",
      );
    }
    sleep(1 + Math.random() * 20);
  }
}
