// The list of commands.
import { checkCommand } from "./check.ts";
import { checkpointCommand } from "./checkpoint.ts";
import type { Command } from "./command.ts";
import { cpCommand } from "./cp.ts";
import { clearCommand, mkdirCommand, mvCommand, rmCommand } from "./editing.ts";
import { exportCommand } from "./export.ts";
import { importCommand } from "./import.ts";
import { catCommand, duCommand, lsCommand } from "./listing.ts";
import { mountCommands } from "./mount.ts";
import { quotaCommand } from "./quota.ts";
import { serverCommands } from "./servers.ts";
import { snapshotCommand } from "./snapshot.ts";

/** Every command, in the order of the help. */
export const COMMANDS: Command[] = [
  lsCommand,
  catCommand,
  cpCommand,
  mvCommand,
  rmCommand,
  mkdirCommand,
  duCommand,
  quotaCommand,
  clearCommand,
  importCommand,
  exportCommand,
  ...serverCommands,
  checkpointCommand,
  snapshotCommand,
  checkCommand,
  ...mountCommands,
];
