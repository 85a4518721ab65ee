// A worker's console, which its owner prints. The runtime's own loses the lines that are on their way when a thread ends.

import { runtime } from "../base/mod.ts";
import type { GlobalPatch } from "../web/mod.ts";
import type { Line } from "./workers/mod.ts";

const METHODS = [
  ...["assert", "debug", "dir", "dirxml", "error", "info", "log", "table", "trace", "warn"],
  ...["count", "countReset", "group", "groupCollapsed", "groupEnd", "time", "timeEnd", "timeLog"],
];

function createFormatter(send: (line: Line) => void): object {
  const { Console } = runtime.builtin("node:console");
  const writer = (stream: Line["stream"]) =>
    ({ write: (text: string) => send({ kind: "console", stream, text }) }) as never;
  return new Console({ stdout: writer("stdout"), stderr: writer("stderr"), ignoreErrors: false, colorMode: false });
}

/** Has the console's lines formatted here, and sent with `send`. */
export function forwardConsole(patch: GlobalPatch, send: (line: Line) => void): void {
  let formatter: object | undefined;
  for (const name of METHODS) {
    patch.define(console, {
      [name](...args: unknown[]) {
        formatter ??= createFormatter(send);
        Reflect.get(formatter, name).apply(formatter, args);
      },
    });
  }
}
