// A runner's project counts only a run that passes and ends by itself.
// Deno only: it starts Node itself.
// Slow: it installs and starts a test runner.
import assert from "node:assert/strict";
import { runnerProject, testWithRunners } from "../support/runtimes/runners.js";

testWithRunners("a run in which a test fails does not pass", async () => {
  using project = runnerProject("jest29", { "a.test.js": `test("a", () => {}); test("b", () => expect(1).toBe(2));` });
  await assert.rejects(project.passes(), /ended with 1/);
});

testWithRunners("a run in which every test is skipped does not pass", async () => {
  using project = runnerProject("jest29", { "a.test.js": `test.skip("a", () => {});` });
  await assert.rejects(project.passes(), /ended with 0/);
});

testWithRunners("a run that does not exit is ended at its time limit", async () => {
  using project = runnerProject("jest29", { "a.test.js": `test("a", () => new Promise(() => {}), 600_000);` });
  await assert.rejects(project.passes([], { timeout: 1000 }), /had not exited/);
});

testWithRunners("a run that is forced to exit does not pass", async () => {
  using project = runnerProject("jest29", { "a.test.js": `test("a", () => {});` });
  await assert.rejects(project.passes(["--forceExit"]), /did not exit by itself/);
});
