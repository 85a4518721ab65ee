// suite.js under each test runner and DOM, on each Node that supports them. ONLY picks steps by a pattern.
// Deno only: it starts each Node itself.
// Slow: it installs and starts each test runner.
import assert from "node:assert/strict";
import fs from "node:fs";
import { isChosen } from "../support/chosen.js";
import { listNodes } from "../support/runtimes/nodes.js";
import { outputLater } from "../support/processes.js";
import {
  installPackage,
  JESTS,
  nodesFor,
  runnerProject,
  testWithRunners,
  VITESTS,
} from "../support/runtimes/runners.js";
import { PROJECT, scratch } from "../support/stores.js";
import { stepsTwoAtATime } from "../support/two_at_a_time.js";

const SUITE = fs.readFileSync(`${PROJECT}tests/runners/suite.js`, "utf8").replace(/^export /m, "");
const ALL_PASSED = /\b18 passed/;

// Node's own streams and Response need the two that are left real.
const SINON = `
  import { install } from "@sinonjs/fake-timers";
  const fakeTimers = () => install({ toNotFake: ["nextTick", "queueMicrotask"] }).uninstall;`;

/** The suite as a file for each entry point. `startOf(specifier)` defines `reset`, `test` and `fakeTimers`. */
function suiteFiles(ending, startOf) {
  return Object.fromEntries(["auto", "browser"].map((entry) => {
    const call = `defineSuite({ test, fakeTimers, reset, entry: "${entry}" });`;
    return [`${entry}.${ending}`, [startOf(`@originfs/originfs/${entry}`), SUITE, call].join("\n")];
  }));
}

/** A project for a runtime's own runner, for `using`: `{ files, options }`. */
function plainProject(testImport) {
  const folder = scratch();
  const files = suiteFiles("mjs", (from) => `import { reset } from "${from}"; ${testImport} ${SINON}`);
  installPackage(folder());
  fs.symlinkSync(`${PROJECT}node_modules/@sinonjs`, folder("node_modules/@sinonjs"));
  fs.mkdirSync(folder("tmp"));
  for (const [name, text] of Object.entries({ "package.json": "{}", ...files })) fs.writeFileSync(folder(name), text);
  return {
    files: Object.keys(files),
    options: { cwd: folder(), env: { TMPDIR: folder("tmp") } },
    [Symbol.dispose]: folder[Symbol.dispose],
  };
}

/** A step for each Node that supports the runner in an environment. */
function stepsFor(project, runner, environment, args) {
  const steps = nodesFor(runner, environment).map((node) => [
    `${args.join(" ")}, on ${node.name}`,
    async () => assert.match(await project.passes(args, { node }), ALL_PASSED),
  ]);
  return steps.filter(([name]) => isChosen(name));
}

Deno.test("the suite passes under deno test", async () => {
  using project = plainProject("const { test } = Deno;");
  assert.match(await outputLater(Deno.execPath(), ["test", "-A", ...project.files], project.options), ALL_PASSED);
});

testWithRunners("the suite passes under node:test", async (t) => {
  using project = plainProject(`import { test } from "node:test";`);
  const args = ["--test", "--test-reporter=tap", ...project.files];
  const steps = listNodes().map((node) => [
    `on ${node.name}`,
    async () => assert.match(await outputLater(node.program, args, project.options), /^# pass 18$/m),
  ]);
  await stepsTwoAtATime(t, steps);
});

for (const runner of JESTS) {
  testWithRunners(`the suite passes under ${runner}`, async (t) => {
    // Jest 26 fakes the clock only when asked for its "modern" timers, which later versions always have.
    const kind = runner === "jest26" ? `"modern"` : "";
    const startOf = (from) => `
      const { reset } = require("${from}");
      const fakeTimers = () => jest.useFakeTimers(${kind}).useRealTimers;`;
    using project = runnerProject(runner, {
      "package.json": JSON.stringify({ jest: { transform: {}, maxWorkers: 2 } }),
      ...suiteFiles("test.js", startOf),
    });
    const steps = ["node", "jsdom"].flatMap((name) => stepsFor(project, runner, name, [`--env=${name}`]));
    await stepsTwoAtATime(t, steps);
  });
}

for (const runner of VITESTS) {
  testWithRunners(`the suite passes under ${runner}`, async (t) => {
    const startOf = (from) => `
      import { reset } from "${from}";
      import { test, vi } from "vitest";
      const fakeTimers = () => vi.useFakeTimers().useRealTimers;`;
    using project = runnerProject(runner, suiteFiles("test.mjs", startOf));
    // Vitest 1 runs tests in threads unless it is told otherwise, and later versions in forks.
    const pools = [runner === "vitest1" ? "threads" : "forks", "vmThreads"];
    const steps = ["node", "jsdom", "happy-dom"].flatMap((name) =>
      pools.flatMap((pool) => stepsFor(project, runner, name, [`--environment=${name}`, `--pool=${pool}`]))
    );
    // That fails now and then with a trivial test too, which does not load this package.
    const isUnstable = ([name]) => runner === "vitest1" && name.endsWith("--pool=vmThreads, on Node 20");
    if (steps.some(isUnstable)) console.warn("CANNOT RUN Vitest 1's vmThreads on Node 20, where it crashes by itself");
    await stepsTwoAtATime(t, steps.filter((step) => !isUnstable(step)));
  });
}
