// Which of a package's builds a worker gets. esbuild is the judge.
import assert from "node:assert/strict";
import fs from "node:fs";
import * as esbuild from "esbuild";
import { pageProgram, pageTest, writeFiles } from "../support/pages.js";
import { output, RUNTIME } from "../support/processes.js";
import { scratch } from "../support/stores.js";

const module = (text) => `export default "${text}";`;
const common = (text) => `module.exports = "${text}";`;
const builds = { "node.mjs": module("node"), "web.mjs": module("web"), "other.mjs": module("other") };

/** For each package, its manifest and its files. A worker imports it by its name, or as `specifier`. */
const PACKAGES = {
  field: [{ main: "node.js", browser: "web.js" }, { "node.js": common("node"), "web.js": common("web") }],
  module: [{ main: "node.js", module: "web.js" }, { "node.js": common("node"), "web.js": module("web") }],
  map: [{ main: "index.js", browser: { "./node.js": "./web.js", fs: false, field: "./web.js" } }, {
    "index.js": `module.exports = [require("./node"), typeof require("fs").readFileSync, require("field")];`,
    "node.js": common("node"),
    "web.js": common("mapped"),
  }],
  fallback: [{ exports: { node: "./node.mjs", default: "./web.mjs" } }, builds],
  nested: [
    { exports: { import: { node: "./node.mjs", browser: { import: "./web.mjs" } }, default: "./other.mjs" } },
    builds,
  ],
  only: [{ exports: { browser: "./web.mjs" } }, builds],
  pattern: [{ exports: { "./*": { node: "./node.mjs", browser: "./*.mjs" } } }, builds, "pattern/other"],
  inner: [{ main: "index.mjs", imports: { "#env": { node: "./node.mjs", default: "./web.mjs" } } }, {
    ...builds,
    "index.mjs": `export { default } from "#env";`,
  }],
  comment: [{}, { "index.js": `/*\nimport x from "y";\nexport default 1;\n*/\n${common("common")}` }],
  json: [{ main: "index.mjs" }, { "index.mjs": `export { name as default } from "./package.json";` }],
  linked: [{ exports: { node: "./node.mjs", browser: "./web.mjs" } }, builds],
};

function writeProject(folder) {
  const imports = Object.entries(PACKAGES).map(([name, [manifest, files, specifier = name]]) => {
    const place = name === "linked" ? "packages/linked" : `node_modules/${name}`;
    writeFiles((file) => folder(place, file), { "package.json": JSON.stringify({ name, ...manifest }), ...files });
    return `import ${name}_ from "${specifier}";`;
  });
  fs.symlinkSync("../packages/linked", folder("node_modules/linked"));
  const found = Object.keys(PACKAGES).map((name) => `${name}: ${name}_`);
  writeFiles(folder, { "package.json": "{}", "worker.js": `${imports.join("\n")}\npostMessage({ ${found} });` });
}

Deno.test({
  name: "a worker gets the builds that esbuild picks for a browser",
  sanitizeResources: false,
  sanitizeOps: false,
  async fn() {
    using folder = scratch();
    writeProject(folder);
    const banner = { js: "const postMessage = (found) => console.log(JSON.stringify(found));" };
    await esbuild.build({ entryPoints: [folder("worker.js")], outfile: folder("bundle.mjs"), bundle: true, banner });
    await esbuild.stop();
    const expected = JSON.parse(output(RUNTIME.program, [...RUNTIME.run, folder("bundle.mjs")]));
    assert.ok(!JSON.stringify(expected).includes("node"));
    const found = output(...pageProgram(folder, async ({ fired }) => {
      const worker = new Worker("worker.js", { type: "module" });
      console.log(JSON.stringify((await fired(worker)).data));
      worker.terminate();
    }));
    assert.deepEqual(JSON.parse(found), expected);
  },
});

pageTest("CommonJS runs in its turn, once, and gives any name that it has", async ({ assert, fired }) => {
  const { data } = await fired(new Worker("worker.js", { type: "module" }));
  assert.deepEqual(data, [["first", "umd"], 1, 2, 3, true]);
}, {
  "worker.js": `import "./first.js";
    import whole, { one as first } from "./umd.js";
    import * as all from "./umd.js";
    const { three } = await import("./again.js");
    postMessage([order, first, all.two, three, whole === all.default]);`,
  "first.js": `globalThis.order = ["first"]; export {};`,
  "umd.js": `order.push("umd"); Object.assign(module.exports, Object.fromEntries([["one", 1], ["two", 2]]));`,
  "again.js": `module.exports = require("./three");`,
  "three.js": `// import nothing from "anywhere"\nexports.three = 3;`,
});

pageTest(
  "a script saved with a byte order mark and CRLF, under a name with a space, loads",
  async ({ assert, fired }) => {
    for (const type of ["classic", "module"]) {
      assert.equal(
        (await fired(new Worker("my é/a b.js", { type }))).data,
        "é",
      );
    }
  },
  {
    "my é/package.json": `\ufeff{ "name": "app" }`,
    "my é/a b.js": `\ufeffimport("./data.json").then(({ text }) =>\r\n  postMessage(text));\r\n`,
    "my é/data.json": `\ufeff{ "text": "é" }\r\n`,
  },
);

pageTest("a worker still has Node's own modules and its own require", async ({ assert, fired }) => {
  assert.deepEqual((await fired(new Worker("worker.js", { type: "module" }))).data, ["a/b", "node"]);
}, {
  "worker.js": `import { posix } from "path"; import { createRequire } from "node:module";
    postMessage([posix.join("a", "b"), createRequire(import.meta.url)("both")]);`,
  "node_modules/both/package.json": JSON.stringify({ main: "node.js", browser: "web.js" }),
  "node_modules/both/node.js": common("node"),
});

pageTest("import() gets the browser's build in a script that importScripts() has run", async ({ assert, fired }) => {
  assert.equal((await fired(new Worker("worker.js"))).data, "web");
}, {
  "worker.js": `importScripts("library.js");`,
  "library.js": `import("both").then((both) => postMessage(both.default), (error) => postMessage(error.message));`,
  "node_modules/both/package.json": JSON.stringify({ exports: { browser: "./web.mjs", default: "./node.mjs" } }),
  "node_modules/both/node.mjs": module("node"),
  "node_modules/both/web.mjs": module("web"),
});
