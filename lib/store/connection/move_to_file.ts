// Moves a store from memory to a file, where other connections can open it.
import { runtime } from "../../base/mod.ts";
import { MIGRATIONS } from "../format/migrations.ts";
import type { Tables } from "../tables/tables.ts";
import type { ConnectionOptions } from "./configure.ts";
import { connectToWrite } from "./open.ts";
import { removeIfPossible } from "./side_files.ts";
import { writeSnapshot } from "../snapshots/snapshot.ts";

/**
 * Copies the store to a new file and goes on there. Locks and staged data are rows, so they come along.
 *
 * @throws {Fault} If the file cannot be written. The store is then still in memory, and whole.
 */
export function moveToFile({ db, holders, notices, disk }: Tables, name: string, options: ConnectionOptions): void {
  writeSnapshot(db, name, options);
  try {
    db.leaveMemory(() => {
      db.path = runtime.realPath(name);
      connectToWrite(db, db.path, options, MIGRATIONS);
      // Or the first to open the file would take those locks for a dead connection's.
      holders.announceAgain();
    });
  } catch (error) {
    for (const ending of ["", "-wal", "-shm"]) removeIfPossible(name + ending);
    throw error;
  }
  db.name = name;
  disk.attach();
  if (notices.size > 0) notices.publish();
}
