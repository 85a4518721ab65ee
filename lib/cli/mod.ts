// The `originfs` command.
export { main } from "./main.ts";
