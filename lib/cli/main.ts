// From a command line to an exit status.
import { readFileSync } from "node:fs";

import manifest from "../../deno.json" with { type: "json" };
import { errorCode, quote } from "../base/mod.ts";
import { type Command, UsageError } from "./command.ts";
import { COMMANDS } from "./commands.ts";
import { helpFor, overview, parse } from "./help.ts";
import { print, warn } from "./output.ts";

function checkOperands(command: Command, operands: string[]): void {
  const names = command.operands.split(" ").filter(Boolean);
  const missing = names.filter((name) => !name.startsWith("["))[operands.length];
  if (missing) throw new UsageError(`${command.name} needs ${command.operands}`);
  if (operands.length > names.length && !command.operands.includes("...")) {
    const extra = quote(operands[names.length]);
    throw new UsageError(`${command.name} takes ${command.operands}, not also ${extra}. For its options, add --help`);
  }
  if (operands.includes("")) throw new UsageError("An argument is empty");
}

async function dispatch([name, ...args]: string[]): Promise<number | void> {
  if (name === "--version" || name === "-V") return print(`${manifest.version}\n`);
  if (name === "help" && args.length > 0) return dispatch([args[0], "--help"]);
  if (name === "help" || name === "--help" || name === "-h") return print(overview(COMMANDS));
  if (name === undefined) {
    process.stderr.write(overview(COMMANDS));
    return 2;
  }
  const command = COMMANDS.find((command) => command.name === name);
  if (!command) throw new UsageError(`There is no command ${quote(name)}`);
  const { operands, flags } = parse(command, args);
  // du uses -h for --human-readable, but with no other argument it asks for the help there too.
  if (flags.has("help") || args.join(" ") === "-h") return print(helpFor(command));
  checkOperands(command, operands);
  return await command.run(operands, flags);
}

/**
 * This process's arguments. Deno drops a carriage return from the end of each, which would make a name mean another, so
 * where the system shows them as they were, they are taken from there.
 */
export function commandLine(): string[] {
  const args = process.argv.slice(2);
  const mayLook = process.versions.deno && Deno.permissions.querySync({ name: "read" }).state === "granted";
  try {
    const given = mayLook ? readFileSync("/proc/self/cmdline", "utf8").split("\0").slice(-args.length - 1, -1) : [];
    return args.map((arg, i) => (given[i]?.replace(/\r+$/, "") === arg ? given[i] : arg));
  } catch {
    return args;
  }
}

/** Runs a command line, and gives its exit status. With ORIGINFS_DEBUG set, a failure shows its stack. */
export async function main(args: string[]): Promise<number> {
  // A failed write also reaches its own callback, which is where it is handled.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  try {
    return await dispatch(args) ?? 0;
  } catch (error) {
    if (errorCode(error) === "EPIPE") return 0;
    const message = error instanceof Error ? (process.env.ORIGINFS_DEBUG && error.stack) || error.message : `${error}`;
    const topic = COMMANDS.some(({ name }) => name === args[0]) ? `${args[0]} ` : "";
    warn(error instanceof UsageError ? `${message}\nTry: originfs ${topic}--help` : message);
    return error instanceof UsageError ? 2 : 1;
  }
}
