// The benchmark still runs. No time is judged here.
// Deno only: the benchmark starts each runtime itself.
// Slow: it starts Chromium, and mounts.
import assert from "node:assert/strict";
import { FUSE, testWith } from "../support/needs.js";
import { run } from "../support/processes.js";
import { PROJECT } from "../support/stores.js";

testWith(
  ["chromium", "bindfs", "npm", "root", ...FUSE],
  "every side of the benchmark runs, and reads the right bytes",
  () => {
    const { stdout, stderr } = run(Deno.execPath(), ["run", "-A", "bench/main.ts", "--quick", "--json"], {
      cwd: PROJECT,
      timeout: 900_000,
    });
    assert.ok(stdout, stderr);
    const { results } = JSON.parse(stdout);
    assert.ok(results.length > 30);
    assert.deepEqual(
      results.filter(({ failures }) => Object.keys(failures).length > 0).map(({ name, failures }) => [name, failures]),
      [],
    );
  },
);
