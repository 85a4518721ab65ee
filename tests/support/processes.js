// Other processes, each with a hard time limit.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { PROJECT } from "./stores.js";

const LIMIT = { timeout: 120_000, killSignal: "SIGKILL" };
const environment = (extra) => ({ ...process.env, NO_COLOR: "1", ...extra });

/** Runs a program to its end: `{ status, stdout, stderr }`. */
export function run(program, args, options = {}) {
  const result = spawnSync(program, args, {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    ...LIMIT,
    ...options,
    env: environment(options.env),
  });
  if (result.error?.code === "ENOENT") throw new Error(`This test needs ${program}, which is not installed`);
  return result;
}

/** Runs a program that must succeed, and returns its output. */
export function output(program, args, options) {
  const { status, stdout, stderr } = run(program, args, options);
  assert.equal(status, 0, `${program} ${args.join(" ").slice(0, 300)} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs the `originfs` command. */
export const originfs = (args, options) => run(Deno.execPath(), ["run", "-A", `${PROJECT}cli.ts`, ...args], options);

/** Starts a program: `{ child, line(), ended, kill() }`, for `await using`. `line()` gives its next line of output. */
export function start(program, args, options = {}) {
  const child = spawn(program, args, {
    stdio: ["pipe", "pipe", "inherit"],
    ...LIMIT,
    ...options,
    env: environment(options.env),
  });
  const ended = once(child, "close").then(([status]) => status);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const kill = (signal = "SIGKILL") => (child.kill(signal), ended);
  return { child, ended, kill, line: async () => (await lines.next()).value, [Symbol.asyncDispose]: () => kill() };
}

/** The source of a module that calls `body(library, ...args)`. The function must use nothing else from its scope. */
export function scriptOf(body, args) {
  return `import * as library from ${JSON.stringify(pathToFileURL(`${PROJECT}mod.ts`).href)};
    await (${body})(library, ...${JSON.stringify(args)});`;
}

/** Runs `body(library, ...args)` in another Deno process. */
export const startScript = (body, ...args) => start(Deno.execPath(), ["eval", scriptOf(body, args)], { cwd: PROJECT });
