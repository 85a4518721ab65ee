import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { FUSE, testWith } from "./support/needs.js";
import { output, run } from "./support/processes.js";
import { blocksOf, promisedOutput } from "./support/readme.js";
import { PROJECT, scratch } from "./support/stores.js";

const { exports } = JSON.parse(fs.readFileSync(`${PROJECT}deno.json`, "utf8"));
const pages = [
  "README.md",
  ...fs.readdirSync(`${PROJECT}docs`).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
];

/** Runs an example in a folder, with the package's name leading to this checkout. */
function runExample(code, folder, command = "run", name = "example.mjs") {
  const local = code.replace(
    /"@originfs\/originfs([^"]*)"/g,
    (_, subpath) => JSON.stringify(join(PROJECT, exports[`.${subpath}`])),
  );
  fs.writeFileSync(folder(name), local);
  return output(Deno.execPath(), [command, "-A", `--config=${PROJECT}deno.json`, name], {
    cwd: folder(),
  });
}

/** Runs a block of shell in a folder, with `originfs` leading to this checkout. */
function runShell(code, folder) {
  const prelude = `originfs() { ${JSON.stringify(Deno.execPath())} run -A ${
    JSON.stringify(`${PROJECT}cli.ts`)
  } "$@"; }`;
  return output("bash", ["-euc", `${prelude}\n${code}`], { cwd: folder() });
}

Deno.test("the README's first example prints what it says, on a second run too", () => {
  using folder = scratch();
  const [code] = blocksOf("", "js");
  for (let i = 0; i < 2; i++) assert.equal(runExample(code, folder), promisedOutput(code));
});

Deno.test("the README's test passes, and type-checks", () => {
  using folder = scratch();
  assert.match(runExample(blocksOf("Testing in one line", "js")[0], folder, "test", "example.ts"), /1 passed/);
});

testWith(["bash"], "the README's commands work", () => {
  using folder = scratch();
  fs.mkdirSync(folder("photos"));
  fs.writeFileSync(folder("photos/a.jpg"), "picture");
  assert.match(runShell(blocksOf("The command", "sh")[0], folder), /a\.jpg/);
});

testWith([...FUSE, "bash"], "the README's mount works", () => {
  using folder = scratch();
  runExample(blocksOf("", "js")[0], folder);
  try {
    assert.match(runShell(blocksOf("The mount", "sh")[0], folder), /Hello, disk/);
  } finally {
    run("fusermount3", ["-uz", folder("sites")]);
  }
});

Deno.test("the complete examples in the manual print what they say", () => {
  const text = pages.slice(1).map((page) => fs.readFileSync(PROJECT + page, "utf8")).join("");
  const examples = [...text.matchAll(/^```js\n(import .*?)^```/gms)].map(([, code]) => code);
  assert.ok(examples.length >= 10);
  for (const code of examples) {
    using folder = scratch();
    assert.equal(runExample(code, folder), promisedOutput(code));
  }
});

Deno.test("the examples in JSDoc run", () => {
  const files = [
    "lib/site/store.ts",
    "auto.ts",
    "transfer.ts",
    "minimal.ts",
    "shared_storage.ts",
    "lib/browser/mod.ts",
    "lib/cordova/mod.ts",
    "lib/fs/mod.ts",
    "lib/webdav/public_api.ts",
  ];
  assert.match(output(Deno.execPath(), ["test", "-A", "--doc", "--no-check", ...files], { cwd: PROJECT }), /9 passed/);
});

Deno.test("the links in the manual lead somewhere", () => {
  for (const page of pages) {
    for (const [, target] of fs.readFileSync(PROJECT + page, "utf8").matchAll(/\]\((?!https?:)([^)#]+)/g)) {
      assert.ok(fs.existsSync(join(PROJECT, dirname(page), target)), `${page} links to ${target}`);
    }
  }
});
