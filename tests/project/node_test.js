// Runs this suite's portable tests on each Node in ORIGINFS_NODES, against the built package.
import assert from "node:assert/strict";
import { delimiter } from "node:path";
import { testWith } from "../support/needs.js";
import { buildForNode } from "../support/node_build.js";
import { output, run } from "../support/processes.js";
import { scratch } from "../support/stores.js";

const PORTABLE = [
  "transfer/archives",
  "api/caches/caches",
  "conformance/conformance",
  "checkpoints/checkpoints",
  "fs/fs",
  "cordova/cordova",
  "api/indexeddb/indexeddb",
  "files/in_place",
  "api/locks/lock_manager",
  "store/write_ahead_log",
  "browser/workers",
  "project/doors",
  "api/entries/entries",
  "store/platforms",
  "transfer/chromium_profile",
  "files/stored_file",
  "project/limits",
  "files/long_work",
  "files/names",
  "api/opfs/opfs",
  "buckets/partitions",
  "buckets/sandbox_disk",
  "buckets/sandbox_neighbours",
  "api/small_apis",
  "buckets/storage",
  "store/upgrade",
  "api/url/urls",
  "webdav/webdav",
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
