// The stores of tests that fail, and the explorer under a test runner. ONLY picks steps by a pattern.
// Deno only: it starts each Node itself.
// Slow: it installs and starts each Vitest.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../mod.ts";
import { isChosen } from "../support/chosen.js";
import { output } from "../support/processes.js";
import { runnerProject, testWithRunners, VITESTS } from "../support/runtimes/runners.js";
import { stepsTwoAtATime } from "../support/two_at_a_time.js";

const ORIGIN = "https://app.example";

const configWith = (keepFailed) => `
  import originfs from "@originfs/originfs/vitest";
  export default { plugins: [originfs({ origin: "${ORIGIN}", keepFailed: ${JSON.stringify(keepFailed)} })] };`;

const SUITE = `
  import { afterEach, describe, expect, test } from "vitest";
  import { reset } from "@originfs/originfs/browser";
  describe("with a reset", () => {
    afterEach(reset);
    test("passes", () => localStorage.setItem("by", "the good one"));
    test("fails; $(touch x) ../", () => {
      localStorage.setItem("by", "the first");
      expect(1).toBe(2);
    });
  });
  test("fails too", () => {
    localStorage.setItem("by", "the second");
    throw new Error("No");
  });`;

/** What each printed command's store has, once a shell has read its path. */
function valuesKept(project, printed) {
  return [...printed.matchAll(/npx originfs explore (.*)/g)].map(([, word]) => {
    using store = openStore(project.path(output("sh", ["-c", `printf %s ${word}`])), { readOnly: true });
    return store.origin(ORIGIN).localStorage.getItem("by");
  });
}

testWithRunners("the plugin keeps the store of each test that fails", async (t) => {
  const steps = VITESTS.map((runner) => [runner, async () => {
    const folder = runner === VITESTS.at(-1) ? "node_modules/.cache/originfs" : "kept 'stores'";
    const config = configWith(folder.startsWith("kept") ? folder : true);
    using project = runnerProject(runner, { "vitest.config.mjs": config, "a.test.js": SUITE });
    for (const args of [[], ["--pool=threads"]]) {
      const { output } = await project.run(args);
      assert.deepEqual(valuesKept(project, output), ["the first", "the second"], output);
      assert.match(output, /2 failed \| 1 passed/);
      assert.equal(fs.readdirSync(project.path(folder)).filter((name) => name.endsWith(".db")).length, 2);
    }
  }]);
  await stepsTwoAtATime(t, steps.filter(([name]) => isChosen(name)));
});

const EXPLORING = `
  test("it is served", async () => {
    localStorage.setItem("theme", "dark");
    const { url } = await controls.explore();
    expect(await (await fetch(url + "api/origins")).text()).toContain("localhost");
  }, 60_000);`;

testWithRunners("controls.explore() works under jsdom, and lets the runner exit", async (t) => {
  const projects = {
    vitest5: {
      "vitest.config.mjs": `import originfs from "@originfs/originfs/vitest";
        export default { plugins: [originfs()], test: { globals: true, environment: "jsdom" } };`,
      "a.test.js": `import { controls } from "@originfs/originfs/browser"; ${EXPLORING}`,
    },
    jest30: {
      "jest.config.json": JSON.stringify({ preset: "@originfs/originfs", testEnvironment: "jsdom" }),
      "a.test.js": `const { controls } = require("@originfs/originfs/browser"); ${EXPLORING}`,
    },
  };
  const steps = Object.entries(projects).map(([runner, files]) => [runner, async () => {
    using project = runnerProject(runner, files);
    assert.match(await project.passes(), /Explore this store at http:\/\/127\.0\.0\.1:\d+\/\w+\//);
  }]);
  await stepsTwoAtATime(t, steps.filter(([name]) => isChosen(name)));
});
