// page_suite.js, and the libraries that change a page, under each runner and DOM. ONLY picks steps by a pattern.
// Deno only: it starts each Node itself.
// Slow: it installs and starts each test runner.
import fs from "node:fs";
import { isChosen } from "../support/chosen.js";
import { JESTS, nodesFor, runnerProject, testWithRunners, VITESTS } from "../support/runtimes/runners.js";
import { PROJECT } from "../support/stores.js";
import { stepsTwoAtATime } from "../support/two_at_a_time.js";

const SUITE = fs.readFileSync(`${PROJECT}tests/runners/page_suite.js`, "utf8").replace(/^export /m, "");
const BROWSER = "@originfs/originfs/browser";

const ZONE_TEST = `
  test("listeners run in the zone in which they were set", async () => {
    const zone = Zone.current.fork({ name: "app" });
    const zoneOf = (listen) => new Promise((resolve) => zone.run(() => listen(() => resolve(Zone.current.name))));
    const worker = new Worker("data:text/javascript,postMessage(0)");
    const zones = await Promise.all([
      zoneOf((done) => indexedDB.open("a").onsuccess = done),
      zoneOf((done) => indexedDB.open("b").addEventListener("success", done)),
      zoneOf((done) => worker.onmessage = done),
    ]);
    expect(zones).toEqual(["app", "app", "app"]);
  });`;

/** Each leaves something open that would keep a process alive. */
const LEFT_OPEN = `
  test("it is left open", async () => {
    if (typeof document === "object") require("react-dom/client");
    new MessageChannel().port1.onmessage = () => {};
    const worker = new Worker("data:text/javascript,postMessage(0); setInterval(() => console.log('late'), 20)");
    await new Promise((resolve) => worker.onmessage = resolve);
    await new Promise((granted) => navigator.locks.request("leader", () => new Promise(() => granted())));
    new BroadcastChannel("c").onmessage = () => {};
    expect(await indexedDB.databases()).toEqual([]);
    expect((await navigator.storage.estimate()).usage).toBe(0);
  });`;

/** A step for each environment, on the newest Node. */
function stepsFor(project, runner, environments, argumentsOf) {
  const steps = environments.map((
    name,
  ) => [name, () => project.passes(argumentsOf(name), { node: nodesFor(runner).at(-1) })]);
  return steps.filter(([name]) => isChosen(`${runner} ${name}`));
}

for (const runner of JESTS) {
  testWithRunners(`a page is a browser's under ${runner}, which exits by itself`, async (t) => {
    const start = `const { reset } = require("${BROWSER}");`;
    using project = runnerProject(runner, {
      "package.json": JSON.stringify({ jest: { transform: {}, setupFiles: [BROWSER] } }),
      "page.test.js":
        `${start} ${SUITE} definePageSuite({ test, expect, afterEach, spies: jest, load: require, reset });`,
      "open.test.js": LEFT_OPEN,
      "zone.jsdom.js": `require("zone.js"); ${ZONE_TEST}`,
    });
    const argumentsOf = (name) => [`--env=${name}`, "--runInBand", `--testRegex=\\.(test|${name})\\.js$`];
    await stepsTwoAtATime(t, stepsFor(project, runner, ["node", "jsdom"], argumentsOf));
  });
}

for (const runner of VITESTS) {
  testWithRunners(`a page is a browser's under ${runner}`, async (t) => {
    const start = `import { reset } from "${BROWSER}"; import { afterEach, expect, test, vi } from "vitest";`;
    const call = "definePageSuite({ test, expect, afterEach, spies: vi, load: (name) => import(name), reset });";
    using project = runnerProject(runner, {
      "app/vitest.config.mjs":
        `export default { test: { setupFiles: ["${BROWSER}"] }, server: { fs: { strict: false } } };`,
      "app/page.test.js": `${start} ${SUITE} ${call}`,
      "app/inside.js": "postMessage('inside')",
      "above.js": "postMessage('above')",
      "app/scripts.test.js": `${start}
        test("a worker's script is found below and above the root", async () => {
          const workers = [new Worker(new URL("./inside.js", import.meta.url)), new Worker(new URL("../above.js", import.meta.url))];
          const answers = workers.map((worker) => new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data)));
          expect(await Promise.all(answers)).toEqual(["inside", "above"]);
        });`,
    });
    const argumentsOf = (name) => ["--root=app", `--environment=${name}`];
    await stepsTwoAtATime(t, stepsFor(project, runner, ["node", "jsdom", "happy-dom"], argumentsOf));
  });

  testWithRunners(`test files that share a thread have a store each under ${runner}`, async () => {
    const test = `import "${BROWSER}"; import { expect, test } from "vitest";
      test("it starts empty", () => {
        expect(localStorage.length).toBe(0);
        localStorage.setItem("k", "v");
      });`;
    using project = runnerProject(runner, { "a.test.js": test, "b.test.js": test, "c.test.js": test });
    await project.passes(["--pool=vmThreads", "--no-file-parallelism"], { node: nodesFor(runner).at(-1) });
  });
}
