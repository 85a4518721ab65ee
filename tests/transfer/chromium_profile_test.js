// An import of a Chromium profile accounts for every file, and one damaged part never costs the rest.
import assert from "node:assert/strict";
import fs from "node:fs";
import { importChromiumProfile } from "../../transfer.ts";
import { handleTree } from "../support/files.js";
import { originfs } from "../support/processes.js";
import { writeFileSystem, writeOrigins, writePrimaryOrigin } from "../support/data/profiles.js";
import { fresh } from "../support/stores.js";

const A = "https://a.example";
const B = "https://b.example";
const UNKNOWN = "https://lost-and-found.invalid";
const WHOLE = { [A]: { dir: { inner: "one" }, top: "two" }, [B]: { other: "three" } };

/** A store, and beside it a profile with the files of `WHOLE`. `at` gives a path in its "File System" folder. */
function withProfile() {
  const t = fresh();
  const at = (...names) => t.folder("Default", "File System", ...names);
  writeOrigins(at(), { "https_a.example_0": "000", "https_b.example_0": "001" });
  writeFileSystem(at("000/t"), [[1, 0, "dir"], [2, 1, "inner", "one"], [3, 0, "top", "two"]]);
  writeFileSystem(at("001/t"), [[1, 0, "other", "three"]]);
  async function imported(folder = t.folder("Default"), options) {
    const { skipped } = await importChromiumProfile(t.store, folder, options);
    const trees = {};
    for (const { origin } of t.store.origins()) {
      trees[origin] = await handleTree(await t.store.origin(origin).storage.getDirectory());
    }
    return { trees, report: skipped.join("\n") };
  }
  return { ...t, at, imported };
}

const HARMLESS = {
  "zeros at the end of a log": [(at) => fs.appendFileSync(at("000/t/Paths/000003.log"), Buffer.alloc(100)), /^$/],
  "junk at the end of a log": [
    (at) => fs.appendFileSync(at("Origins/000003.log"), "junk ".repeat(20)),
    /000003.log" is damaged/,
  ],
  "no CURRENT": [(at) => fs.rmSync(at("000/t/Paths/CURRENT")), /CURRENT/],
  "a ruined manifest": [(at) => fs.writeFileSync(at("Origins/MANIFEST-000001"), "ruined manifest"), /manifest/],
};
for (const [damage, [spoil, report]] of Object.entries(HARMLESS)) {
  Deno.test(`a profile with ${damage} imports whole`, async () => {
    using p = withProfile();
    spoil(p.at);
    const result = await p.imported();
    assert.deepEqual(result.trees, WHOLE);
    assert.match(result.report, report);
  });
}

Deno.test("entries whose directory is lost from the index go to lost+found, and those after the damage stay", async () => {
  using p = withProfile();
  const log = fs.readFileSync(p.at("000/t/Paths/000003.log"));
  fs.writeFileSync(p.at("000/t/Paths/000003.log"), log.fill(7, 10, 12));
  const { trees, report } = await p.imported();
  assert.deepEqual(trees[A], { "lost+found": { "directory 1": { inner: "one" } }, top: "two" });
  assert.match(report, /lost\+found\/directory 1/);
});

Deno.test("entries in a circle of directories are not lost", async () => {
  using p = withProfile();
  writeFileSystem(p.at("001/t"), [[5, 6, "x"], [6, 5, "y"], [1, 5, "other", "three"]]);
  assert.match(JSON.stringify((await p.imported()).trees[B]), /lost\+found.*"other":"three"/);
});

Deno.test("files with no index at all are imported under their numbers", async () => {
  using p = withProfile();
  fs.rmSync(p.at("001/t/Paths"), { recursive: true });
  assert.deepEqual((await p.imported()).trees, { ...WHOLE, [B]: { "lost+found": { "file 00-00000001": "three" } } });
});

Deno.test("a folder that no index lists is imported to a named place, or with one origin asked for, reported", async () => {
  using p = withProfile();
  writeFileSystem(p.at("007/t"), [[1, 0, "stray", "four"]]);
  const one = await p.imported(undefined, { origin: A });
  assert.deepEqual(Object.keys(one.trees), [A]);
  assert.match(one.report, /007.t" has no known origin/);
  const { trees, report } = await p.imported();
  assert.deepEqual(trees, { ...WHOLE, [UNKNOWN]: { "File System": { "007": { t: { stray: "four" } } } } });
  assert.ok(report.includes(`filesystem:${UNKNOWN}/opfs/File%20System/007/t`));
});

Deno.test("a bad QuotaManager costs only the names of its buckets' owners", async () => {
  using p = withProfile();
  writeFileSystem(p.at("../WebStorage/4/FileSystem/t"), [[1, 0, "mail", "five"]]);
  fs.writeFileSync(p.at("../WebStorage/QuotaManager"), "not a database ".repeat(100));
  const { trees, report } = await p.imported();
  assert.deepEqual(trees, { ...WHOLE, [UNKNOWN]: { WebStorage: { 4: { FileSystem: { t: { mail: "five" } } } } } });
  assert.match(report, /QuotaManager" cannot be read/);
});

Deno.test("a file whose content is missing is named, the rest arrives, and the command exits with 1", () => {
  using p = withProfile();
  fs.rmSync(p.at("000/t/00/00000002"));
  const { status, stderr, stdout } = originfs(["import", p.path, p.folder("Default")]);
  assert.deepEqual([status, stdout], [1, "Imported 2 files, 8 B\n"]);
  assert.match(stderr, /"dir\/inner" has no content/);
  assert.equal(originfs(["import", "--skip-invalid", p.path, p.folder("Default")]).status, 0);
});

Deno.test("a copy of the File System folder imports under any name", async () => {
  using p = withProfile();
  fs.renameSync(p.at(), p.folder("my backup"));
  assert.deepEqual(await p.imported(p.folder("my backup")), { trees: WHOLE, report: "" });
});

Deno.test("a Chrome App's files are imported with the profile", async () => {
  using p = withProfile();
  const app = p.at("../Storage/ext/abcdef/def/File System");
  writePrimaryOrigin(app, "chrome-extension_abcdef_0");
  writeFileSystem(`${app}/primary/t`, [[1, 0, "save", "six"]]);
  assert.deepEqual(await p.imported(), {
    trees: { ...WHOLE, "chrome-extension://abcdef": { save: "six" } },
    report: "",
  });
});
