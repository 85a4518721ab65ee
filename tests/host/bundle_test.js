// A program that is bundled or compiled into one file, workers included.
// Deno only: it starts each Node itself.
import assert from "node:assert/strict";
import fs from "node:fs";
import { testWith } from "../support/needs.js";
import { listNodes } from "../support/runtimes/nodes.js";
import { writeFiles } from "../support/pages.js";
import { output } from "../support/processes.js";
import { installPackage } from "../support/runtimes/runners.js";
import { PROJECT, scratch } from "../support/stores.js";

const ESBUILD = `${PROJECT}node_modules/.bin/esbuild`;

const WORKER =
  `const inner = new Worker("data:text/javascript,caches.open('made').then(() => postMessage(location.origin))");
  inner.onmessage = ({ data }) => postMessage(data);`;

/** Two programs that print the origin of a worker's worker, and what that has stored. */
function programs(specifierOf) {
  const hear = `worker.onmessage = async ({ data }) => {
    console.log(data, ...await site.caches.keys());
    worker.terminate();
  };`;
  const script = `URL.createObjectURL(new Blob([${JSON.stringify(WORKER)}]))`;
  return {
    "host.mjs": `import { openStore } from "${specifierOf("")}";
      import { startWorker } from "${specifierOf("/host")}";
      const site = openStore("app.db").origin("http://localhost");
      const worker = startWorker(site, ${script}, { type: "module" });
      ${hear}`,
    "browser.mjs": `import { site } from "${specifierOf("/browser")}";
      const worker = new Worker(${script}, { type: "module" });
      ${hear}`,
  };
}

const PACKAGED = programs((subpath) => `@originfs/originfs${subpath}`);
const PRINTED = "http://localhost made\n";

testWith(["$ORIGINFS_NODES"], "one file from esbuild runs its workers, as CommonJS and as a module", async (t) => {
  using project = scratch();
  installPackage(project());
  writeFiles(project, PACKAGED);
  for (const name of Object.keys(PACKAGED)) {
    for (const [format, file] of [["cjs", "app.cjs"], ["esm", "app.mjs"]]) {
      using elsewhere = scratch();
      output(ESBUILD, [
        project(name),
        "--bundle",
        "--minify",
        "--platform=node",
        `--format=${format}`,
        `--outfile=${elsewhere(file)}`,
      ]);
      // Node 20 has no SQLite of its own, and an add-on cannot be bundled.
      fs.mkdirSync(elsewhere("node_modules"));
      fs.symlinkSync(`${PROJECT}node_modules/better-sqlite3`, elsewhere("node_modules/better-sqlite3"));
      for (const node of listNodes()) {
        await t.step(`${name} as ${format}, on ${node.name}`, () => {
          assert.equal(output(node.program, [file], { cwd: elsewhere() }), PRINTED);
        });
      }
    }
  }
});

Deno.test("one file from deno bundle runs its workers", () => {
  using project = scratch();
  using elsewhere = scratch();
  installPackage(project());
  writeFiles(project, { ...PACKAGED, "package.json": JSON.stringify({ dependencies: { "@originfs/originfs": "*" } }) });
  for (const name of Object.keys(PACKAGED)) {
    output(Deno.execPath(), ["bundle", "--quiet", "--output", elsewhere(name), name], { cwd: project() });
    assert.equal(output(Deno.execPath(), ["run", "-A", name], { cwd: elsewhere() }), PRINTED);
  }
});

// `deno compile` downloads its runtime, so this asks for the modules that it would take along.
Deno.test("a program that imports a clone has the workers' program in its module graph", () => {
  for (const entry of ["lib/browser/mod.ts", "lib/host/mod.ts"]) {
    const { modules } = JSON.parse(output(Deno.execPath(), ["info", "--json", entry], { cwd: PROJECT }));
    const imported = modules.flatMap(({ dependencies = [] }) => dependencies.map(({ code }) => code?.specifier));
    assert.ok(imported.some((url) => url?.endsWith("/lib/realm/worker_main.ts")), entry);
  }
});
