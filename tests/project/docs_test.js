// The examples and the links in the documentation.
// Deno only: it runs the examples with Deno's own commands. package_test.js runs the README's on Node.
import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { FUSE, testWith } from "../support/needs.js";
import { output, run } from "../support/processes.js";
import { blocksOf, promisedOutput, runExample, runShell } from "../support/readme.js";
import { PROJECT, scratch } from "../support/stores.js";

const pages = [
  "README.md",
  ...fs.readdirSync(`${PROJECT}docs`).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
];

Deno.test("the README's example of a store prints what it says, on a second run too", () => {
  using folder = scratch();
  const [code] = blocksOf("A store of your own", "js");
  for (let i = 0; i < 2; i++) assert.equal(runExample(code, folder), promisedOutput(code));
});

for (const heading of ["A test of running out of quota", "Only the file systems"]) {
  Deno.test(`the guide's test under "${heading}" passes, and type-checks`, () => {
    using folder = scratch();
    assert.match(runExample(blocksOf(heading, "js", "docs/testing.md")[0], folder, "test", "example.ts"), /1 passed/);
  });
}

testWith(["bash"], "the guide's commands work", () => {
  using folder = scratch();
  fs.mkdirSync(folder("photos"));
  fs.writeFileSync(folder("photos/a.jpg"), "picture");
  runShell(blocksOf("Places", "sh", "docs/cli.md")[0], folder);
  runShell(blocksOf("Back up and restore", "sh", "docs/transfer.md")[0], folder);
  assert.equal(fs.readFileSync(folder("copies/a.jpg"), "utf8"), "picture");
  assert.equal(runShell("originfs cat restored.db https://example.com/persistent/photos/a.jpg", folder), "picture");
});

testWith(["bash"], "the guide's commands carry an agent's work back", () => {
  using folder = scratch();
  fs.mkdirSync(folder("repo"));
  const printed = runShell(blocksOf("Give an agent a repository", "sh", "docs/sandbox.md")[0], folder);
  assert.match(printed, /A report.txt\nA report.txt\n$/);
  assert.equal(fs.readFileSync(folder("repo/report.txt"), "utf8"), "Done\n");
});

testWith([...FUSE, "bash"], "the README's mount works", () => {
  using folder = scratch();
  runExample(blocksOf("A store of your own", "js")[0], folder);
  try {
    assert.match(runShell(blocksOf("The mount", "sh")[0], folder), /Hello, disk/);
  } finally {
    run("fusermount3", ["-uz", folder("sites")]);
  }
});

Deno.test("the complete examples in the manual print what they say", () => {
  const text = pages.slice(1).map((page) => fs.readFileSync(PROJECT + page, "utf8")).join("");
  const examples = [...text.matchAll(/^```js\n(import .*?)^```/gms)].map(([, code]) => code);
  assert.ok(examples.length >= 20);
  for (const code of examples.filter((code) => !code.includes("node:test"))) {
    using folder = scratch();
    // A server's port and secret differ from run to run.
    assert.equal(runExample(code, folder).replace(/(?<=127\.0\.0\.1:)\S+/g, "…"), promisedOutput(code));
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
    "lib/host/mod.ts",
    "lib/cordova/mod.ts",
    "lib/fs/mod.ts",
    "lib/webdav/public_api.ts",
  ];
  assert.match(output(Deno.execPath(), ["test", "-A", "--doc", "--no-check", ...files], { cwd: PROJECT }), /10 passed/);
});

/** The anchors that a page's headings get. */
function anchorsOf(path) {
  const headings = [...fs.readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)];
  return headings.map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

Deno.test("the links in the manual lead somewhere", () => {
  for (const page of pages) {
    const links = fs.readFileSync(PROJECT + page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g);
    for (const [link, target, anchor] of links) {
      const path = target ? join(PROJECT, dirname(page), target) : PROJECT + page;
      assert.ok(fs.existsSync(path) && (!anchor || anchorsOf(path).includes(anchor)), `${page} has ${link}`);
    }
  }
});
