// The `originfs` command.
export { commandLine, main } from "./main.ts";
