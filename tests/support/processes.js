// Other processes, each with a hard time limit.
import assert from "node:assert/strict";
import { execFile, spawn, spawnSync } from "node:child_process";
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

/** The same, without blocking this thread. */
export function outputLater(program, args, options = {}) {
  return new Promise((resolve, reject) =>
    execFile(program, args, { ...LIMIT, ...options, env: environment(options.env) }, (error, stdout, stderr) => {
      if (error) reject(new Error(`${program} ${args.join(" ").slice(0, 300)} failed:\n${stdout}${stderr}`));
      else resolve(stdout);
    })
  );
}

/** This runtime's program, and its arguments for running a file and for running the source of a module. */
export const RUNTIME = process.versions.deno
  ? { program: Deno.execPath(), run: ["run", "-A"], evaluate: ["eval"] }
  : { program: process.execPath, run: [], evaluate: ["--input-type=module", "--eval"] };

/** Runs the `originfs` command. */
export const originfs = (args, options) => run(RUNTIME.program, [...RUNTIME.run, `${PROJECT}cli.ts`, ...args], options);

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

/** The source of a module that calls `body(library, ...args)`. It can use nothing else from its scope but `library.base`. */
export function scriptOf(body, args) {
  const base = JSON.stringify(pathToFileURL(PROJECT).href);
  return `import * as library from ${JSON.stringify(pathToFileURL(`${PROJECT}mod.ts`).href)};
    await (${body})({ ...library, base: ${base} }, ...${JSON.stringify(args)});`;
}

/** Runs `body(library, ...args)` in another process of this runtime. */
export function startScript(body, ...args) {
  return start(RUNTIME.program, [...RUNTIME.evaluate, scriptOf(body, args)], { cwd: PROJECT });
}

/** Starts a process that begins a transaction on the store's file, and holds it until its input ends. */
export async function holdTransaction(path, sql) {
  const holder = startScript(
    async (library, path, sql) => {
      const { connect } = await import(new URL("tests/support/sqlite.js", library.base));
      globalThis.connection = connect(path);
      connection.exec(sql);
      console.log("holding");
      await new Promise((resolve) => process.stdin.on("end", resolve).resume());
    },
    path,
    sql,
  );
  await holder.line();
  return holder;
}
