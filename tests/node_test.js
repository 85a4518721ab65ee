// Runs this suite's portable tests on each Node in ORIGINFS_NODES, against the built package.
import assert from "node:assert/strict";
import { delimiter } from "node:path";
import { testWith } from "./support/needs.js";
import { buildForNode } from "./support/node_build.js";
import { output, run } from "./support/processes.js";
import { scratch } from "./support/stores.js";

const PORTABLE = [
  "archives",
  "caches",
  "conformance",
  "checkpoints",
  "fs",
  "cordova",
  "indexeddb",
  "in_place",
  "locks",
  "log",
  "workers",
  "doors",
  "entries",
  "platforms",
  "profiles",
  "files",
  "limits",
  "long_work",
  "names",
  "opfs",
  "partitions",
  "sandbox_disk",
  "sandbox_neighbours",
  "small_apis",
  "storage",
  "upgrade",
  "urls",
  "webdav",
];

testWith(["$ORIGINFS_NODES"], "the portable tests pass on Node", async (t) => {
  using folder = scratch();
  buildForNode(folder("package"));
  const names = process.env.ONLY?.split(",") ?? PORTABLE;
  const args = ["--import", "./tests/support/deno_on_node.js", "--test", "--test-reporter=tap", "--test-concurrency=2"];
  for (const node of process.env.ORIGINFS_NODES.split(delimiter)) {
    await t.step(output(node, ["--version"]).trim(), () => {
      const files = names.map((name) => `tests/${name}_test.js`);
      const { status, stdout, stderr } = run(node, [...args, ...files], { cwd: folder("package"), timeout: 900_000 });
      const failures = stdout.match(/^ *not ok .*?^ *\.\.\.$/gms) ?? [stdout.slice(-2000)];
      assert.ok(status === 0 && /^# pass [1-9]/m.test(stdout), `${failures.join("\n")}\n${stderr}`);
    });
  }
});
