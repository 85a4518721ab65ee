// Runs every file of tests on each Node, against the built package. ONLY picks files by a pattern.
// Deno only: it starts each Node itself.
// Slow: it runs every other file again on each Node.
import assert from "node:assert/strict";
import { isChosen } from "../support/chosen.js";
import { testWith } from "../support/needs.js";
import { buildForNode } from "../support/runtimes/node_build.js";
import { listNodes } from "../support/runtimes/nodes.js";
import { outputLater } from "../support/processes.js";
import { scratch } from "../support/stores.js";
import { markerIn, markerOf, testFiles } from "../support/runtimes/test_files.js";
import { stepsTwoAtATime } from "../support/two_at_a_time.js";

/** A slow file gets the oldest Node, which is the least like Deno: it has another SQLite, and lacks newer APIs. */
function nodesOfFile(file, nodes) {
  if (markerOf(file, "Deno only")) return [];
  return markerOf(file, "One Node") ? nodes.slice(0, 1) : nodes;
}

async function assertPasses(node, file, cwd) {
  const args = ["--import", "./tests/support/runtimes/deno_on_node.js", "--test-reporter=tap", file];
  const report = await outputLater(node.program, args, { cwd, timeout: 600_000 });
  assert.match(report, /^# tests [1-9]/m, `${file} has no test on Node. Say why in a line "// Deno only: REASON"`);
}

testWith(["$ORIGINFS_NODES"], "the tests pass on Node", async (t) => {
  using folder = scratch();
  buildForNode(folder());
  const nodes = listNodes();
  const files = testFiles().filter((file) => isChosen(file));
  const steps = files.flatMap((file) =>
    nodesOfFile(file, nodes).map((node) => [`${file} on ${node.name}`, () => assertPasses(node, file, folder())])
  );
  assert.ok(steps.length > 0, "no file is left to run on Node");
  await stepsTwoAtATime(t, steps);
});

Deno.test("a file's marker counts only in its opening comment, and only with a reason", () => {
  assert.equal(markerIn("// Subject.\n// Deno only: it asks Deno.\nimport 'a';\n", "Deno only"), "it asks Deno.");
  assert.equal(markerIn("import 'a';\n// Deno only: it asks Deno.\n", "Deno only"), undefined);
  assert.throws(() => markerIn("// Subject.\n// Deno only\n", "Deno only"), /has to say why/);
});
