// The text of `--help`.
import type { Command } from "./command.ts";

function columns(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
}

const examplesOf = (lines: string[]) => `Examples:\n${lines.map((line) => `  originfs ${line}\n`).join("")}`;

export function overview(commands: Command[]): string {
  return [
    "Usage: originfs COMMAND STORE [ARGUMENTS] [OPTIONS]\n",
    "STORE is the SQLite file. A place inside it is a URL, filesystem:ORIGIN/ROOT/PATH, where ROOT is temporary,\n" +
    "persistent, opfs or buckets/NAME. Anything else is a local path, and - is standard input or output.\n",
    `Commands:\n${columns(commands.map(({ name, summary }) => [name, summary]))}`,
    `Options:\n${columns([["-h, --help", "Show this, or a command's own help"], ["--version", "Show the version"]])}`,
    examplesOf([
      "cp -r app.db ./photos filesystem:https://example.com/persistent/photos",
      "ls -l app.db filesystem:https://example.com/persistent/photos",
    ]),
    "The exit status is 0 for success, 1 for a failure and 2 for a mistake in the command line.\n",
  ].join("\n");
}

export function helpFor({ name, operands, summary, options = {}, examples }: Command): string {
  const rows = Object.entries(options).map(([long, { short, value, help }]): [string, string] => [
    `${short ? `-${short},` : "   "} --${long}${value ? ` ${value}` : ""}`,
    help,
  ]);
  return [
    `Usage: originfs ${name} ${operands} [OPTIONS]\n`,
    `${summary}.\n`,
    `Options:\n${columns([...rows, ["-h, --help", "Show this help"]])}`,
    examplesOf(examples),
  ].join("\n");
}
