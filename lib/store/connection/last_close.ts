// What the last connection to close a store does for it.
import type { Disk } from "../log/disk.ts";
import { hasSlack, leaveSlack } from "../log/slack.ts";
import { isScrubRequested, scrub } from "../scrub.ts";
import { erasePrivateMessages } from "../tables/journal.ts";
import type { Database } from "./database.ts";

/** Erases what may not stay in the file, and leaves its slack. It does nothing if another connection is open. */
export function finishIfLast(db: Database, disk: Disk): void {
  const scrubs = db.read(() => isScrubRequested(db));
  if (!scrubs && !db.hasChanged && db.read(() => hasSlack(db))) return;
  db.finishResting();
  // Every open connection keeps a shared lock on the file, so the writes below fail unless this one is alone.
  db.exec("PRAGMA locking_mode = EXCLUSIVE");
  db.write(() => {
    erasePrivateMessages(db);
    if (scrubs) scrub(db);
  });
  db.finishResting();
  db.write(() => leaveSlack(db));
  disk.putToRest();
}
