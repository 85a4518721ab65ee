// tests/runners/suite.js under each test runner and DOM, against the built package.
import assert from "node:assert/strict";
import fs from "node:fs";
import { delimiter } from "node:path";
import { testWith } from "../support/needs.js";
import { buildPackage } from "../support/node_build.js";
import { outputLater } from "../support/processes.js";
import { PROJECT, scratch } from "../support/stores.js";

const suite = fs.readFileSync(`${PROJECT}tests/runners/suite.js`, "utf8").replace(/^export /m, "");
// Node's own streams and Response need the two that are left real.
const SINON =
  `import { install } from "@sinonjs/fake-timers"; const fakeTimers = () => install({ toNotFake: ["nextTick", "queueMicrotask"] }).uninstall;`;

const FILES = {
  "node.mjs": (from) => `import { reset } from "${from}"; import { test } from "node:test"; ${SINON}`,
  "deno.mjs": (from) => `import { reset } from "${from}"; const { test } = Deno; ${SINON}`,
  "jest.test.cjs": (from) =>
    `const { reset } = require("${from}"); const fakeTimers = () => jest.useFakeTimers().useRealTimers;`,
  "vitest.spec.mjs": (from) =>
    `import { reset } from "${from}"; import { test, vi } from "vitest"; const fakeTimers = () => vi.useFakeTimers().useRealTimers;`,
};

const jest = (environment) => ["node_modules/jest/bin/jest.js", `--env=${environment}`, "--maxWorkers=2", "jest.test"];
const vitest = (
  environment,
  pool,
) => ["node_modules/vitest/vitest.mjs", "run", `--environment=${environment}`, `--pool=${pool}`, "vitest.spec"];

const RUNS = {
  "node:test": ["--test", "auto.node.mjs", "browser.node.mjs"],
  ...Object.fromEntries(["node", "jsdom"].map((environment) => [`Jest, ${environment}`, jest(environment)])),
  ...Object.fromEntries(
    ["node", "jsdom", "happy-dom"].flatMap((environment) =>
      ["forks", "vmThreads"].map((pool) => [`Vitest, ${environment}, ${pool}`, vitest(environment, pool)])
    ),
  ),
};

/** A project that has the package installed, beside this one's own dependencies. */
function makeApp(folder) {
  const app = folder("app");
  fs.mkdirSync(`${app}/node_modules/@originfs`, { recursive: true });
  for (const name of fs.readdirSync(`${PROJECT}node_modules`)) {
    fs.symlinkSync(`${PROJECT}node_modules/${name}`, `${app}/node_modules/${name}`);
  }
  buildPackage(`${app}/node_modules/@originfs/originfs`);
  fs.writeFileSync(`${app}/package.json`, `{ "jest": { "transform": {}, "testMatch": ["**/*.test.cjs"] } }`);
  for (const entry of ["auto", "browser"]) {
    for (const [name, start] of Object.entries(FILES)) {
      const call = `defineSuite({ test, fakeTimers, reset, entry: "${entry}" });`;
      fs.writeFileSync(`${app}/${entry}.${name}`, [start(`@originfs/originfs/${entry}`), suite, call].join("\n"));
    }
  }
  return app;
}

testWith(["$ORIGINFS_NODES"], "one suite passes under every runner", async (t) => {
  using folder = scratch();
  const cwd = makeApp(folder);
  fs.mkdirSync(folder("tmp"));
  const options = { cwd, env: { TMPDIR: folder("tmp") }, timeout: 40_000 };
  await t.step("deno test", async () => {
    assert.match(
      await outputLater(Deno.execPath(), ["test", "-A", "auto.deno.mjs", "browser.deno.mjs"], options),
      /18 passed/,
    );
  });
  for (const [name, args] of Object.entries(RUNS)) {
    await t.step(
      name,
      () => Promise.all(process.env.ORIGINFS_NODES.split(delimiter).map((node) => outputLater(node, args, options))),
    );
  }
});
