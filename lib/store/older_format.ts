// A store of an older format: reading it as it is, and upgrading it.
import { deadlineIn, Fault, isFault, quote, retryWhileBusy, runtime, sleep, withPatience } from "../base/mod.ts";
import { Database } from "./database.ts";
import { FORMAT_1_AS_2 } from "./format_1.ts";
import { migrate, type Migration } from "./migrations.ts";

/** How long an upgrade waits for other connections to close. */
const UPGRADE_PATIENCE_MS = 3000;
/** A reader of an older format lets go of the file this often, so that it never stands in the way of an upgrade. */
const READER_HOLD_MS = 250;

/** This thread's readers that have an older store open now. */
const readers = new Set<Database>();

function letGo(reader: Database): void {
  readers.delete(reader);
  reader.suspend();
}

/** Makes a read-only connection see a store of format 1 as one of format 2, through views that live in its memory. */
export function viewFormat1(db: Database): void {
  const views = Object.entries(FORMAT_1_AS_2).map(([name, query]) => `CREATE TEMP VIEW ${name} AS ${query}`);
  retryWhileBusy(() => db.exec(views.join(";")));
  readers.add(db);
  runtime.idle(READER_HOLD_MS, () => letGo(db));
}

/** Returns false, having changed nothing, if another connection has the file open. */
function upgradeIfAlone(path: string, name: string, migrations: readonly Migration[]): boolean {
  const db = new Database(name, false);
  try {
    db.connect(path, {});
    // Every open connection keeps a shared lock on the file, even an idle one, so this lock proves that there is none.
    db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON");
    withPatience(0, () => migrate(db, migrations));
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
  for (const reader of readers) letGo(reader);
  const isOverdue = deadlineIn(UPGRADE_PATIENCE_MS);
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
