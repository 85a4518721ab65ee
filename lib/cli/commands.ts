// The list of commands.
import { checkCommand } from "./stores/check.ts";
import { checkpointCommand } from "./stores/checkpoint.ts";
import type { Command } from "./command.ts";
import { cachesCommand } from "./contents/caches.ts";
import { databasesCommand, recordsCommand } from "./contents/databases.ts";
import { localStorageCommand } from "./contents/local_storage.ts";
import { serviceWorkersCommand } from "./contents/service_workers.ts";
import { cpCommand } from "./cp.ts";
import { clearCommand, mkdirCommand, mvCommand, rmCommand } from "./editing.ts";
import { exportCommand } from "./transfer/export.ts";
import { importCommand } from "./transfer/import.ts";
import { catCommand } from "./cat.ts";
import { duCommand } from "./du.ts";
import { lsCommand } from "./ls.ts";
import { mountCommands } from "./serving/mount.ts";
import { quotaCommand } from "./stores/quota.ts";
import { serverCommands } from "./serving/servers.ts";
import { restoreCommand } from "./stores/restore.ts";
import { snapshotCommand } from "./stores/snapshot.ts";

/** Every command, in the order of the help. */
export const COMMANDS: Command[] = [
  lsCommand,
  catCommand,
  cpCommand,
  mvCommand,
  rmCommand,
  mkdirCommand,
  duCommand,
  databasesCommand,
  recordsCommand,
  cachesCommand,
  localStorageCommand,
  serviceWorkersCommand,
  quotaCommand,
  clearCommand,
  importCommand,
  exportCommand,
  ...serverCommands,
  checkpointCommand,
  snapshotCommand,
  restoreCommand,
  checkCommand,
  ...mountCommands,
];
