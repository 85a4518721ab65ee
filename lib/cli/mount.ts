import type { Command } from "./command.ts";

export const mountCommands: Command[] = [];
