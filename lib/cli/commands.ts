import { checkCommand } from "./check.ts";
import type { Command } from "./command.ts";
import { mountCommands } from "./mount.ts";

/** Every command, in the order of the help. */
export const COMMANDS: Command[] = [checkCommand, ...mountCommands];
