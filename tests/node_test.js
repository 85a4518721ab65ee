// Runs this suite's portable tests on each Node in ORIGINFS_NODES, against the built package.
import assert from "node:assert/strict";
import fs from "node:fs";
import { delimiter, dirname } from "node:path";
import ts from "typescript";
import { testWith } from "./support/needs.js";
import { output, run } from "./support/processes.js";
import { PROJECT, scratch } from "./support/stores.js";

const PORTABLE = [
  "entries",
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
];

/** A test file with the build's file names, and without syntax that an older Node lacks. */
function forNode(source) {
  const renamed = source.replaceAll("/runtime.ts", "/runtime_node.ts").replace(/\.ts(?=["`])/g, ".js");
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
  return ts.transpileModule(renamed, { compilerOptions, fileName: "test.js" }).outputText;
}

/** Builds the package into a folder, with the tests beside it and a link to the dependencies. */
function build(folder) {
  output(Deno.execPath(), ["run", "-A", `${PROJECT}scripts/build_npm.ts`, folder]);
  fs.symlinkSync(`${PROJECT}node_modules`, `${folder}/node_modules`);
  for (const name of fs.readdirSync(`${PROJECT}tests`, { recursive: true })) {
    const source = `${PROJECT}tests/${name}`;
    const target = `${folder}/tests/${name}`;
    if (!fs.statSync(source).isFile()) continue;
    fs.mkdirSync(dirname(target), { recursive: true });
    fs.writeFileSync(target, name.endsWith(".js") ? forNode(fs.readFileSync(source, "utf8")) : fs.readFileSync(source));
  }
}

testWith(["$ORIGINFS_NODES"], "the portable tests pass on Node", async (t) => {
  using folder = scratch();
  build(folder("package"));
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
