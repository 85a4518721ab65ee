// The npm package's use of V8's code cache.
// Deno only: it starts each Node itself.
import assert from "node:assert/strict";
import fs from "node:fs";
import { testWith } from "../support/needs.js";
import { listNodes } from "../support/runtimes/nodes.js";
import { writeFiles } from "../support/pages.js";
import { output } from "../support/processes.js";
import { installPackage, JESTS, runnerProject, testWithRunners } from "../support/runtimes/runners.js";
import { scratch } from "../support/stores.js";

const PARTS = "node_modules/@originfs/originfs/npm/parts";

/** It prints what became of the library's cache, and an error from inside the library. */
const PROGRAM = `
  const vm = require("node:vm");
  let cache = "unused";
  vm.Script = class extends vm.Script {
    constructor(code, options) {
      super(code, options);
      if (!options?.filename.endsWith("library-code.js")) return;
      cache = options.cachedData && !this.cachedDataRejected ? "hit" : "miss";
    }
  };
  try {
    require("@originfs/originfs").openStore("");
  } catch ({ message, stack }) {
    console.log(JSON.stringify({ cache, message, frame: /openStore .*/.exec(stack)[0] }));
  }`;

/** A test that gets a fresh copy of the package on each Node. */
function testOnEachNode(name, fn) {
  testWith(["$ORIGINFS_NODES"], name, async (t) => {
    for (const node of listNodes()) {
      await t.step(node.name, () => {
        using project = scratch();
        installPackage(project());
        fs.rmSync(project(PARTS, ".cache"), { recursive: true, force: true });
        writeFiles(project, { "main.cjs": PROGRAM });
        const run = (flags = [], env = {}) =>
          JSON.parse(output(node.program, [...flags, "main.cjs"], { cwd: project(), env }));
        const caches = () => fs.readdirSync(project(PARTS, ".cache")).map((name) => project(PARTS, ".cache", name));
        fn({ node, project, run, caches });
      });
    }
  });
}

testOnEachNode("later runs use the cache, with the same stack traces, and soon stop writing it", ({ run, caches }) => {
  const plain = run([], { NODE_DISABLE_COMPILE_CACHE: "1" });
  assert.equal(plain.cache, "unused");
  assert.deepEqual([run(), run(), run()], ["miss", "hit", "hit"].map((cache) => ({ ...plain, cache })));
  const settled = caches().map((path) => fs.statSync(path).ino);
  assert.equal(run().cache, "hit");
  assert.deepEqual(caches().map((path) => fs.statSync(path).ino), settled);
});

testOnEachNode("other flags of V8 get a cache of their own", ({ run, caches }) => {
  const flags = ["--no-opt"];
  assert.deepEqual([run(), run(flags), run(), run(flags)].map(({ cache }) => cache), ["miss", "miss", "hit", "hit"]);
  assert.equal(caches().length, 2);
});

testOnEachNode("a damaged cache is ignored and replaced", ({ run, caches }) => {
  run();
  const [path] = caches();
  const damages = [
    (bytes) => bytes.fill(0xff, bytes.length - 9000, bytes.length - 8000),
    (bytes) => bytes.subarray(0, -2),
    (bytes) => bytes.subarray(0, 0),
  ];
  for (const damage of damages) {
    fs.writeFileSync(path, damage(fs.readFileSync(path)));
    assert.deepEqual([run().cache, run().cache], ["miss", "hit"]);
  }
});

testOnEachNode("a patch to the package takes effect, even one that keeps its length", ({ run, project }) => {
  run();
  const path = project(PARTS, "library-code.js");
  const original = fs.readFileSync(path, "utf8");
  fs.rmSync(path);
  fs.writeFileSync(path, original.replace("openStore() needs", "openStore() wants"));
  assert.match(run().message, /wants/);
});

testOnEachNode("the package works where the cache cannot be written", ({ node, run, project }) => {
  const permission = node.major < 22 ? "--experimental-permission" : "--permission";
  assert.equal(run([permission, "--no-warnings", "--allow-fs-read=*"]).cache, "miss");
  assert.ok(!fs.existsSync(project(PARTS, ".cache")));
  fs.writeFileSync(project(PARTS, ".cache"), "not a folder");
  assert.deepEqual([run().cache, run().cache], ["miss", "miss"]);
});

Deno.test("Deno uses the cache only if it needs to ask for no permission", () => {
  using project = scratch();
  installPackage(project());
  fs.rmSync(project(PARTS, ".cache"), { recursive: true, force: true });
  const manifest = JSON.stringify({ dependencies: { "@originfs/originfs": "*" } });
  writeFiles(project, { "main.cjs": PROGRAM, "package.json": manifest });
  const run = (flag) => JSON.parse(output(Deno.execPath(), ["run", flag, "main.cjs"], { cwd: project() })).cache;
  assert.deepEqual([run("--allow-read"), run("-A"), run("-A")], ["unused", "miss", "hit"]);
});

/** The library in each test file is that file's own, though it was compiled for an earlier one. */
const JEST_FILE = `
  const { site } = require("@originfs/originfs/browser");
  test("shares only the compilation", async () => {
    const main = process.getBuiltinModule("vm").runInThisContext("process");
    const key = Object.getOwnPropertySymbols(main).find(({ description }) => /^originfs scripts/.test(description));
    expect(Object.values(main[key]).filter(Boolean).length).toBe(2);
    expect(site).toBeInstanceOf(Object);
    expect(localStorage.length).toBe(0);
    localStorage.setItem("key", "value");
  });`;

testWithRunners("Jest's test files share one compilation of the library", async (t) => {
  for (const jest of [JESTS[0], JESTS.at(-1)]) {
    using project = runnerProject(jest, { "a.test.js": JEST_FILE, "b.test.js": JEST_FILE });
    for (const environment of ["node", "jsdom"]) {
      await t.step(`${jest}, ${environment}`, async () => {
        assert.match(await project.passes(["--runInBand", `--env=${environment}`]), /2 passed/);
      });
    }
  }
});
