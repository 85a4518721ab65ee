// The built package on Windows' Node, under Wine. ORIGINFS_WINDOWS_NODE is the path of a node.exe.
// Deno only: it starts Node itself.
// Slow: it starts Wine.
import assert from "node:assert/strict";
import fs from "node:fs";
import { testWith } from "../support/needs.js";
import { buildForNode } from "../support/runtimes/node_build.js";
import { run } from "../support/processes.js";
import { assertWhole, scratch } from "../support/stores.js";

testWith(["wine", "$ORIGINFS_WINDOWS_NODE"], "the package works on Windows' Node, under Wine", async (t) => {
  using folder = scratch();
  buildForNode(folder("package"));
  const env = { WINEPREFIX: folder("prefix"), WINEDEBUG: "-all", WINEDLLOVERRIDES: "mscoree=;mshtml=" };

  /** Windows' Node cannot write to a pipe of Linux's, so its output goes to a file. */
  function wine(...args) {
    const log = fs.openSync(folder("log"), "w");
    const { status } = run("wine", args, {
      cwd: folder("package"),
      env,
      stdio: ["ignore", log, log],
      timeout: 300_000,
    });
    fs.closeSync(log);
    const output = fs.readFileSync(folder("log"), "utf8");
    assert.equal(status, 0, output);
    return output;
  }
  const node = (...args) => wine(process.env.ORIGINFS_WINDOWS_NODE, ...args);

  try {
    wine("wineboot", "-i");
    wine("winecfg", "-v", "win10");
    for (const cases of ["cases", "shape_cases"]) {
      await t.step(
        `the answers to ${cases}.js`,
        () => assert.match(node("tests/conformance/compare.js", cases), /same as/),
      );
    }
    await t.step("locks between processes, a kill, the command, import and export", () => {
      assert.match(node("tests/support/runtimes/windows_scenario.js", "work"), /done on win32/);
      assertWhole(folder("package/work/a store.db"));
    });
  } finally {
    run("wineserver", ["-k"], { env });
  }
});
