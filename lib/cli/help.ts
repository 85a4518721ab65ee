// The commands as commander knows them, which parses their options and lays out their help.
import { Command as Parser, type CommanderError } from "npm:commander@14.0.3";
import { quote } from "../base/mod.ts";
import { type Command, type Flags, type Option, UsageError } from "./command.ts";

const INTRODUCTION =
  `STORE is the SQLite file. A place inside it is a URL, ORIGIN/ROOT/PATH or filesystem:ORIGIN/ROOT/PATH, where ROOT is
temporary, persistent, opfs or buckets/NAME. Anything else is a local path, and - is standard input or output.`;

/** Every command has this option. One may list it itself, to say more of what it prints. */
const JSON_OPTION: Option = { help: "Print the result, or the error, as JSON" };

export function optionsOf({ options }: Command): Record<string, Option> {
  return { ...options, json: options?.json ?? JSON_OPTION };
}

const examplesOf = (lines: string[]) => `Examples:\n${lines.map((line) => `  originfs ${line}\n`).join("")}`;

function parserFor(command: Command): Parser {
  const { name, operands, summary } = command;
  const options = optionsOf(command);
  const parser = new Parser(`originfs ${name}`).usage(`${operands} [OPTIONS]`).description(`${summary}.`);
  for (const [long, { short, value, help, repeats }] of Object.entries(options)) {
    const spelling = `${short ? `-${short}, ` : ""}--${long}${value ? ` <${value}>` : ""}`;
    if (repeats) parser.option(spelling, help, (next: string, earlier: string[] = []) => [...earlier, next]);
    else parser.option(spelling, help);
  }
  const isShortTaken = Object.values(options).some(({ short }) => short === "h");
  return parser.helpOption(false).option(isShortTaken ? "--help" : "-h, --help", "Show this help");
}

export function overview(commands: Command[]): string {
  const parser = new Parser("originfs").usage("COMMAND STORE [ARGUMENTS] [OPTIONS]").description(INTRODUCTION);
  parser.helpCommand(false).helpOption("-h, --help", "Show this, or a command's own help");
  parser.option("-V, --version", "Show the version").option("--json", JSON_OPTION.help);
  for (const { name, summary } of commands) parser.command(name).summary(summary);
  return [
    parser.configureHelp({ helpWidth: 120 }).helpInformation(),
    examplesOf(["cp -r app.db ./photos https://example.com/persistent/photos", "explore app.db"]),
    "The exit status is 0 for success, 1 for a failure and 2 for a mistake in the command line.\n",
  ].join("\n");
}

/** A command's help, for `--json`. */
export function describeCommand(command: Command): object {
  const { name, operands, summary, examples } = command;
  return { name, operands, summary, options: optionsOf(command), examples };
}

export function helpFor(command: Command): string {
  return `${parserFor(command).configureHelp({ helpWidth: 120 }).helpInformation()}\n${examplesOf(command.examples)}`;
}

function usageError({ message }: CommanderError): never {
  throw new UsageError(`${/--[\w-]+/.exec(message)?.[0]} needs a value`);
}

/** @throws {UsageError} If an option is unknown, or lacks its value. */
export function parse(command: Command, args: string[]): { operands: string[]; flags: Flags } {
  const parser = parserFor(command).configureOutput({ outputError() {} }).exitOverride(usageError);
  const { operands, unknown: [unknown] } = parser.parseOptions(args);
  if (unknown) throw new UsageError(`${command.name} has no option ${quote(unknown)}`);
  const given = new Map<string, string[]>();
  for (const option of parser.options) {
    const value = parser.getOptionValue(option.attributeName());
    if (value === undefined) continue;
    const values: string[] = option.required ? [value].flat() : [];
    const tookNextOption = values.some((text) => text.startsWith("--") && args.includes(text));
    if (tookNextOption) throw new UsageError(`${option.long} needs a value`);
    given.set(option.name(), values);
  }
  const all = (name: string) => given.get(name) ?? [];
  return { operands, flags: { has: (name) => given.has(name), get: (name) => all(name).at(-1), all } };
}
