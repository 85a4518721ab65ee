// Runs web platform tests from a checkout of that suite, and holds the results against wpt_failures.json:
//   deno task wpt SUITE PATH... [--node=PROGRAM | --chromium] [--all]
// It exits with 1 if a test fails that is not listed there. With --all it prints the listed failures too.
import { execFile } from "node:child_process";
import fs from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { buildForNode } from "../../support/runtimes/node_build.js";
import { PROJECT, scratch } from "../../support/stores.js";
import { findTests } from "./wpt_files.js";

const { values, positionals: [suite, ...paths] } = parseArgs({
  allowPositionals: true,
  options: { node: { type: "string" }, chromium: { type: "boolean" }, all: { type: "boolean" } },
});
if (paths.length === 0 || !fs.existsSync(`${suite}/resources/testharness.js`)) {
  console.error(
    "Give the root of a checkout of the web platform tests, and then folders in it, such as fs and storage.",
  );
  process.exit(2);
}
const root = resolve(suite);
const known = JSON.parse(fs.readFileSync(new URL("wpt_failures.json", import.meta.url), "utf8"));

using folder = scratch();
if (values.node) buildForNode(folder("package"));
await using chromium = values.chromium ? await (await import("./wpt_chromium.js")).startChromium(root) : undefined;

function runHere(test) {
  const [program, ...args] = values.node
    ? [values.node, folder("package/tests/conformance/suites/wpt_child.js")]
    : [Deno.execPath(), "run", "-A", `${PROJECT}tests/conformance/suites/wpt_child.js`];
  return new Promise((resolve) =>
    execFile(program, [...args, root, test], { maxBuffer: 1 << 28, timeout: 60_000 }, (error, stdout, stderr) => {
      const crash = [{ name: "(the file)", passed: false, message: stderr.slice(-300) }];
      resolve(error ? crash : JSON.parse(stdout.trimEnd().split("\n").at(-1)));
    })
  );
}

/** The listed reason for a failure. Each pattern is a regular expression for "FILE › TEST". */
const reasonFor = (id) => known.find(({ tests }) => tests.some((pattern) => new RegExp(pattern).test(id)))?.reason;

let unexpected = 0;
for (const path of paths) {
  const queue = findTests(root, [path]);
  const reasons = new Map();
  const score = { passed: 0, total: 0 };
  await Promise.all([0, 1].map(async () => {
    while (queue.length > 0) {
      const test = queue.shift();
      for (const { name, passed, message } of await (chromium?.run ?? runHere)(test)) {
        score.total++;
        if (passed) score.passed++;
        const reason = passed || chromium ? undefined : reasonFor(`${test} › ${name}`);
        if (reason) reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
        if (passed || (reason && !values.all)) continue;
        if (!reason) unexpected++;
        console.log(`${reason ? "KNOWN" : "FAIL"} ${test} › ${name}: ${`${message}`.slice(0, 200)}`);
      }
    }
  }));
  console.log(`${path}: ${score.passed} of ${score.total} pass`);
  for (const [reason, count] of reasons) console.log(`  ${count}: ${reason}`);
}
process.exitCode = unexpected > 0 && !chromium ? 1 : 0;
