// Writing to standard output and standard error.
import { StringDecoder } from "node:string_decoder";
import { native, printable } from "../base/mod.ts";
import type { Chunks } from "../transfer/mod.ts";
import type { Flags } from "./command.ts";

/** Writes to standard output, and waits until it has been taken, so that a slow reader bounds the memory used. */
export function print(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(data, (error) => error ? reject(error) : resolve()));
}

/** Prints lines in blocks. Control characters in them are escaped on a terminal, and left as they are for a program. */
export async function printLines(lines: Iterable<string>): Promise<void> {
  let block = "";
  for (const line of lines) {
    block += `${process.stdout.isTTY ? printable(line) : line}\n`;
    if (block.length < 16_384) continue;
    await print(block);
    block = "";
  }
  if (block) await print(block);
}

/** JSON with nothing in it that a terminal would obey. */
export const toJson = (value: unknown): string => printable(JSON.stringify(value));

/** The lines of a JSON array, made one item at a time. */
export function jsonLines(items: Iterable<unknown>): Generator<string> {
  function* texts() {
    for (const item of items) yield toJson(item);
  }
  return jsonArrayLines(texts());
}

/** The same for items that are JSON already. */
export function* jsonArrayLines(texts: Iterable<string>): Generator<string> {
  let held: string | undefined;
  for (const text of texts) {
    yield held === undefined ? "[" : `  ${held},`;
    held = text;
  }
  yield* held === undefined ? ["[]"] : [`  ${held}`, "]"];
}

/** What a command that is otherwise silent has done, if `--json` asks for it. */
export async function printResult(flags: Flags, result: object): Promise<void> {
  if (flags.has("json")) await printLines([toJson(result)]);
}

/** Prints a JSON object with these fields, and with bytes of any length under `base64`. */
export async function printWithBytes(fields: object, chunks: Chunks, ending = ""): Promise<void> {
  const encoder = new StringDecoder("base64");
  await print(toJson({ ...fields, base64: "" }).slice(0, -'"}'.length));
  try {
    for await (const chunk of chunks) await print(encoder.write(native.Buffer.from(chunk)));
    await print(`${encoder.end()}"}${ending}`);
  } finally {
    // Also after a failure, so that the error has a line to itself.
    await print("\n");
  }
}

/** Writes a message to standard error. */
export function warn(message: string): void {
  process.stderr.write(`originfs: ${message.split("\n").map(printable).join("\n")}\n`);
}
