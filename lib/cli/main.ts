// From a command line to an exit status.
import { readFileSync } from "node:fs";

import manifest from "../../deno.json" with { type: "json" };
import { errorCode, Fault, quote } from "../base/mod.ts";
import { type Command, type Flags, UsageError } from "./command.ts";
import { COMMANDS } from "./commands.ts";
import { describeCommand, helpFor, overview, parse } from "./help.ts";
import { print, toJson, warn } from "./output.ts";

function checkOperands(command: Command, operands: string[], flags: Flags): void {
  const expected = Object.entries(command.operandsWith ?? {}).find(([name]) => flags.has(name))?.[1] ??
    command.operands;
  const names = expected.split(" ").filter(Boolean);
  const missing = names.filter((name) => !name.startsWith("["))[operands.length];
  if (missing) throw new UsageError(`${command.name} needs ${expected}`);
  if (operands.length > names.length && !expected.includes("...")) {
    const extra = quote(operands[names.length]);
    throw new UsageError(`${command.name} takes ${expected}, not also ${extra}. For its options, add --help`);
  }
  if ((command.takesNames ? operands.slice(0, 2) : operands).includes("")) throw new UsageError("An argument is empty");
}

/** Whether `--json` is among the options. It is known before they are parsed, since parsing may be what fails. */
function wantsJson(args: string[]): boolean {
  const end = args.indexOf("--");
  return (end < 0 ? args : args.slice(0, end)).includes("--json");
}

/** `--json` may also come before the command's name. */
function withNameFirst(args: string[]): string[] {
  const [first, name, ...rest] = args;
  if (first !== "--json") return args;
  return name === undefined ? [] : [name, first, ...rest];
}

async function dispatch([name, ...args]: string[], json: boolean): Promise<number | void> {
  const answer = (data: unknown, text: string) => print(json ? `${toJson(data)}\n` : text);
  const topic = args.find((arg) => arg !== "--json");
  if (name === "--version" || name === "-V") return answer({ version: manifest.version }, `${manifest.version}\n`);
  if (name === "help" && topic !== undefined) return dispatch([topic, "--help"], json);
  if (["help", "--help", "-h"].includes(name)) return answer(COMMANDS.map(describeCommand), overview(COMMANDS));
  if (name === undefined) {
    if (json) throw new UsageError("A command is needed");
    process.stderr.write(overview(COMMANDS));
    return 2;
  }
  const command = COMMANDS.find((command) => command.name === name);
  if (!command) throw new UsageError(`There is no command ${quote(name)}`);
  const { operands, flags } = parse(command, args);
  // du uses -h for --human-readable, but with no other argument it asks for the help there too.
  if (flags.has("help") || args.join(" ") === "-h") return answer(describeCommand(command), helpFor(command));
  checkOperands(command, operands, flags);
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

/** The word by which a script tells one failure from another. */
function codeOf(error: unknown): string {
  if (error instanceof UsageError) return "usage";
  return error instanceof Fault ? error.kind : "failed";
}

/** Runs a command line, and gives its exit status. With ORIGINFS_DEBUG set, a failure shows its stack. */
export async function main(given: string[]): Promise<number> {
  const json = wantsJson(given);
  const args = withNameFirst(given);
  // A failed write also reaches its own callback, which is where it is handled.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  try {
    return await dispatch(args, json) ?? 0;
  } catch (error) {
    if (errorCode(error) === "EPIPE") return 0;
    const message = error instanceof Error ? (process.env.ORIGINFS_DEBUG && error.stack) || error.message : `${error}`;
    const topic = COMMANDS.some(({ name }) => name === args[0]) ? `${args[0]} ` : "";
    warn(error instanceof UsageError ? `${message}\nTry: originfs ${topic}--help` : message);
    const status = error instanceof UsageError ? 2 : 1;
    if (json) process.stdout.write(`${toJson({ error: { code: codeOf(error), message, status } })}\n`);
    return status;
  }
}
