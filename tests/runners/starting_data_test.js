// `reset({ from })` under the test runners, whose DOMs hide the runtime's streams. ONLY picks steps.
// Deno only: it starts each Node itself.
// Slow: it installs and starts each test runner.
import assert from "node:assert/strict";
import { exportOrigin } from "../../transfer.ts";
import { isChosen } from "../support/chosen.js";
import { oneStore } from "../support/databases.js";
import { runnerProject, testWithRunners } from "../support/runtimes/runners.js";
import { fresh, ORIGIN } from "../support/stores.js";
import { stepsTwoAtATime } from "../support/two_at_a_time.js";

async function archive() {
  using t = fresh();
  const record = { when: new Date(5), blob: new Blob(["bytes"]) };
  (await oneStore(t.site, undefined, (store) => store.put(record, 1))).close();
  await (await t.site.caches.open("c")).put(`${ORIGIN}/a`, new Response("cached"));
  return new Uint8Array(await new Response(exportOrigin(t.site, { gzip: true })).arrayBuffer());
}

const SUITE = `
  const asked = (request) => new Promise((resolve) => request.onsuccess = () => resolve(request.result));
  beforeEach(() => reset({ from: "bug.tgz" }));
  test.each([1, 2])("test %i has the archive's data", async () => {
    const store = (await asked(indexedDB.open("db"))).transaction("s", "readwrite").objectStore("s");
    const { when, blob } = await asked(store.get(1));
    expect([when, blob.size]).toEqual([new Date(5), 5]);
    await asked(store.clear());
    expect(await (await caches.match("/a")).text()).toBe("cached");
  });`;

const VITEST = {
  "vitest.config.mjs": `import originfs from "@originfs/originfs/vitest";
    export default { plugins: [originfs()], test: { globals: true, environment: "jsdom" } };`,
  "a.test.js": `import { reset } from "@originfs/originfs/browser"; ${SUITE}`,
};

const JEST = {
  "jest.config.json": JSON.stringify({ preset: "@originfs/originfs", testEnvironment: "jsdom" }),
  "a.test.js": `const { reset } = require("@originfs/originfs/browser"); ${SUITE}`,
};

testWithRunners("each test starts from an archive", async (t) => {
  const bytes = await archive();
  const steps = [["vitest5", VITEST], ["jest26", JEST], ["jest30", JEST]].map((
    [runner, files],
  ) => [runner, async () => {
    using project = runnerProject(runner, { ...files, "bug.tgz": bytes });
    assert.match(await project.passes([]), /2 passed/);
  }]);
  await stepsTwoAtATime(t, steps.filter(([name]) => isChosen(name)));
});
