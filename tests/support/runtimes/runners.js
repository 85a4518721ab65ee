// Projects that have the built package installed, and their tests under a version of Jest or Vitest.
//
//   testWithRunners("a worker loads", async () => {
//     using project = runnerProject("vitest5", { "vitest.config.mjs": "…", "a.test.js": "…" });
//     assert.match(await project.passes(["--environment=jsdom"]), /2 passed/);
//   });
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { testOnDeno, testWith } from "../needs.js";
import { copyPackage } from "./node_build.js";
import { listNodes } from "./nodes.js";
import { installRunner, RUNNERS } from "./runner_versions.js";
import { PROJECT, scratch } from "../stores.js";

export const JESTS = RUNNERS.filter((name) => name.startsWith("jest"));
export const VITESTS = RUNNERS.filter((name) => name.startsWith("vitest"));

/** Vitest 5 and jsdom 31, which every Vitest here has, ask for this Node. The rest run on all of ours. */
const NODE_FOR_THE_NEWEST = 22;
/** What a runner says when it gives up waiting for a test's process or thread to end. */
const FORCED_EXIT = /did not exit|failed to exit|force exit|close timed out|prevents .* from exiting|to terminate/i;
/** A runner's summary, if a test has passed. */
const SOME_PASSED = /^ *Tests:? .*\b[1-9]\d* passed/m;

/** Like `Deno.test`, for a test that uses `runnerProject`. */
export function testWithRunners(name, fn) {
  if (process.versions.deno) testWith(["$ORIGINFS_NODES", "npm"], name, fn);
  else testOnDeno("it starts Node itself", name, fn);
}

/** The Nodes that support a runner in an environment, from the oldest. */
export function nodesFor(runner, environment = "jsdom") {
  const needsNewer = runner === "vitest5" || (VITESTS.includes(runner) && environment === "jsdom");
  const nodes = listNodes().filter(({ major }) => !needsNewer || major >= NODE_FOR_THE_NEWEST);
  assert.ok(nodes.length > 0, `CANNOT RUN ${runner}: ORIGINFS_NODES has no Node that it supports`);
  return nodes;
}

function link(target, path) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.symlinkSync(target, path);
}

/** Copies the packed package into a project, with the dependencies that it declares and no others. */
export function installPackage(project) {
  const folder = join(project, "node_modules/@originfs/originfs");
  copyPackage(folder);
  const { dependencies, optionalDependencies } = JSON.parse(fs.readFileSync(join(folder, "package.json"), "utf8"));
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
    link(`${PROJECT}node_modules/${name}`, join(folder, "node_modules", name));
  }
}

function killGroup(child) {
  try {
    process.kill(-child.pid, "SIGKILL");
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}

/** Runs a program in a process group of its own, so that the time limit ends its workers too. */
async function runGroup(program, args, { cwd, env, timeout }) {
  const child = spawn(program, args, { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  let text = "";
  let timedOut = false;
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", (more) => text += more);
  const timer = setTimeout(() => {
    timedOut = true;
    killGroup(child);
  }, timeout);
  try {
    const [code, signal] = await once(child, "close");
    return { status: code ?? signal, timedOut, output: stripVTControlCharacters(text) };
  } finally {
    clearTimeout(timer);
  }
}

class RunnerProject {
  #runner;
  #folder = scratch();

  constructor(runner, files) {
    this.#runner = runner;
    try {
      this.#fill(files);
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  #fill(files) {
    const modules = installRunner(this.#runner);
    for (const name of fs.readdirSync(modules)) link(join(modules, name), this.path("node_modules", name));
    installPackage(this.path());
    fs.mkdirSync(this.#folder("tmp"));
    for (const [name, content] of Object.entries({ "package.json": "{}", ...files })) {
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), content);
    }
  }

  /** A path in the project. */
  path(...names) {
    return this.#folder("project", ...names);
  }

  /**
   * Runs `jest ARGS` or `vitest run ARGS`, and gives `{ status, output }`, with a code or a signal as the status. It
   * fails unless the runner exits by itself. `node` is one of `nodesFor()`, by default the oldest.
   */
  async run(args = [], { node = nodesFor(this.#runner)[0], env = {}, timeout = 120_000 } = {}) {
    const command = JESTS.includes(this.#runner) ? ["jest/bin/jest.js"] : ["vitest/vitest.mjs", "run"];
    const [script, ...rest] = [...command, ...args];
    const { status, timedOut, output } = await runGroup(node.program, [this.path("node_modules", script), ...rest], {
      cwd: this.path(),
      env: {
        ...process.env,
        NO_COLOR: "1",
        PATH: `${dirname(node.program)}${delimiter}${process.env.PATH}`,
        TMPDIR: this.#folder("tmp"),
        ...env,
      },
      timeout,
    });
    const what = `${this.#runner} ${args.join(" ")} on ${node.name}`;
    assert.ok(!timedOut, `${what} had not exited after ${timeout} ms:\n${output}`);
    assert.ok(!FORCED_EXIT.test(output), `${what} did not exit by itself:\n${output}`);
    return { status, output };
  }

  /** The same, for a run in which some test must pass and none may fail. It gives the output. */
  async passes(args = [], options = {}) {
    const { status, output } = await this.run(args, options);
    assert.ok(
      status === 0 && SOME_PASSED.test(output),
      `${this.#runner} ${args.join(" ")} ended with ${status}:\n${output}`,
    );
    return output;
  }

  [Symbol.dispose]() {
    this.#folder[Symbol.dispose]();
  }
}

/** A project, for `using`, with a runner's packages, this package, and `files`: an object of contents by path. */
export function runnerProject(runner, files) {
  return new RunnerProject(runner, files);
}
