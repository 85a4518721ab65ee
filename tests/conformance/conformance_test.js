// Chromium's recorded answers, from tests/conformance.
import assert from "node:assert/strict";
import { output, RUNTIME } from "../support/processes.js";
import { PROJECT } from "../support/stores.js";

// With this, Node 20 gets what the cases use of newer JavaScript.
const preload = process.versions.deno ? [] : ["--import", "./tests/support/runtimes/newer_javascript.js"];

for (const cases of ["cases", "shape_cases", "origin_cases", "random_cases"]) {
  Deno.test(`the answers to ${cases}.js are Chromium's`, () => {
    const args = [...RUNTIME.run, ...preload, "tests/conformance/compare.js", cases];
    assert.match(output(RUNTIME.program, args, { cwd: PROJECT }), /^same as Chromium: (\d+) of \1 cases/);
  });
}
