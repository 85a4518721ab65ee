// What an import leaves out, against what real git ignores.
import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { createFs } from "../../lib/fs/mod.ts";
import { importFolder } from "../../transfer.ts";
import { git, make, survey } from "../support/data/folders.js";
import { testWith } from "../support/needs.js";
import { originfs } from "../support/processes.js";
import { holds } from "../support/properties.js";
import { fresh, ORIGIN } from "../support/stores.js";

const filesIn = (site, root = "opfs") =>
  Object.entries(survey("/", createFs(site, root))).filter(([, line]) => !line.endsWith("/")).map(([path]) => path)
    .sort();

const FOLDERS = ["", "a/", "a/b/", "a/b/a/", "b/", "b/[x]/"];
const NAMES = ["x.log", "X.LOG", "c", "#c", "d e", "..."];
const PATTERNS = ["a", "a/", "/a", "b", "b/", "a/b", "a/*", "a/**", "**/a", "a/**/c", "*", "*/", "/*", "*.log", "?"]
  .concat(["/c", "b/c", "[a-c]", "\\[x]", "#c", "\\#c", "d e", "c  ", "link/", "link", "...", ""]);

const pattern = fc.tuple(fc.constantFrom("", "", "!"), fc.constantFrom(...PATTERNS)).map((parts) => parts.join(""));
const ignoreFile = fc.tuple(
  fc.constantFrom("", "\ufeff"),
  fc.array(pattern, { maxLength: 4 }),
  fc.constantFrom("\n", "\r\n"),
)
  .map(([mark, lines, end]) => mark + lines.map((line) => line + end).join(""));
const ignoreFiles = fc.record(Object.fromEntries(
  [".git/info/exclude", ".gitignore", "a/.gitignore", "a/b/.gitignore", "b/.gitignore"].map((at) => [at, ignoreFile]),
));

testWith(["git"], "an import takes just the files that git does not ignore", async () => {
  using f = fresh();
  const files = FOLDERS.flatMap((folder) => NAMES.map((name) => [folder + name, ""]));
  const top = make(f.folder("in"), { ...Object.fromEntries(files), link: { link: "a" } });
  git(top, "init", "--template=");
  let round = 0;
  const someFiles = fc.subarray(["link", ...files.map(([path]) => path)], { maxLength: 4 });
  const cases = fc.tuple(ignoreFiles, fc.array(pattern, { maxLength: 1 }), someFiles);
  await holds(80, cases, async ([rules, given, tracked]) => {
    // On git's command line, a comment and spaces at the end are parts of a pattern.
    const exclude = given.filter((line) => !/^#| $/.test(line));
    make(top, rules);
    git(top, "read-tree", "--empty");
    git(top, "update-index", "--add", "--", ...tracked);
    const list = (...flags) =>
      git(top, "ls-files", "-z", ...flags, ...exclude.flatMap((it) => ["-x", it])).split("\0").filter(Boolean);
    const excluded = exclude.length > 0 ? list("--cached", "--ignored") : [];
    const listed = [...list("--others", "--exclude-standard"), ...tracked.filter((path) => !excluded.includes(path))];
    await importFolder(f.site, top, `opfs/${++round}`, { gitignore: true, exclude });
    const imported = filesIn(f.site, `opfs/${round}`).filter((path) => !path.startsWith(".git/"));
    assert.deepEqual(imported, listed.sort());
  });
});

const LONG_NAME = `build/${"n".repeat(200)}`;
const TRACKED = ["a.log", "build/kept/é.js", LONG_NAME, "z.log"];

/** A repository that ignores all of its files, and tracks some of them all the same. */
function ignoringRepository(top, ...initFlags) {
  const paths = [...TRACKED, "b.log", "build/kept/out.js", "build/other/out.js"];
  make(top, { ".gitignore": "*\n", ...Object.fromEntries(paths.map((path) => [path, ""])) });
  git(top, "init", "--template=", ...initFlags);
  git(top, "add", "--force", ...TRACKED);
  return top;
}

async function importedFrom(f, folder, to) {
  await importFolder(f.site, folder, `opfs/${to}`, { gitignore: true, exclude: [".git"] });
  return filesIn(f.site, `opfs/${to}`);
}

testWith(["git"], "tracked files are kept with each version of the index, and either hash", async () => {
  using f = fresh();
  for (const hash of ["sha1", "sha256"]) {
    const top = ignoringRepository(f.folder(hash), `--object-format=${hash}`);
    const steps = { 2: ["--index-version=2"], 3: ["--skip-worktree", "a.log"], 4: ["--index-version=4"] };
    for (const [version, flags] of Object.entries(steps)) {
      git(top, "update-index", ...flags);
      assert.equal(fs.readFileSync(`${top}/.git/index`).readUInt32BE(4), Number(version));
      assert.deepEqual(await importedFrom(f, top, hash + version), TRACKED);
    }
  }
});

testWith(["git"], "an index may name a path that is too long for the disk", async () => {
  using f = fresh();
  const top = ignoringRepository(f.folder("in"));
  const blob = git(top, "hash-object", "a.log").trim();
  git(top, "update-index", "--add", "--cacheinfo", `100644,${blob},${"deep/".repeat(1000)}file`);
  assert.deepEqual(await importedFrom(f, top, "long"), TRACKED);
});

testWith(["git"], "a worktree and a submodule keep their tracked files", async () => {
  using f = fresh();
  const top = ignoringRepository(f.folder("in"));
  git(top, "commit", "-m", "First");
  git(top, "worktree", "add", f.folder("linked"));
  make(f.folder("linked"), { ".gitignore": "*\n", "b.log": "" });
  assert.deepEqual(await importedFrom(f, f.folder("linked"), "linked"), TRACKED);

  git(top, "-c", "protocol.file.allow=always", "submodule", "add", "--force", top, "build/inner");
  make(`${top}/build/inner`, { ".gitignore": "*\n", "b.log": "" });
  const inner = TRACKED.map((path) => `build/inner/${path}`);
  assert.deepEqual(await importedFrom(f, top, "outer"), [".gitmodules", ...TRACKED, ...inner].sort());
});

testWith(["git"], "an index that is cut short is named, and nothing is imported", async () => {
  using f = fresh();
  const top = ignoringRepository(f.folder("in"));
  for (const version of [2, 4]) {
    git(top, "update-index", `--index-version=${version}`);
    const whole = fs.readFileSync(`${top}/.git/index`);
    for (let length = 0; length <= whole.indexOf("z.log"); length += 7) {
      fs.writeFileSync(`${top}/.git/index`, whole.subarray(0, length));
      await assert.rejects(importedFrom(f, top, "cut"), { name: "TypeError", message: /index" is damaged/ });
    }
    fs.writeFileSync(`${top}/.git/index`, whole);
  }
  assert.deepEqual(filesIn(f.site), []);
});

Deno.test("git's rules reach neither into .git nor into a repository inside, and are not read through a link", async () => {
  using f = fresh();
  const kept = [".git/logs/HEAD", "inner/.git/HEAD", "inner/logs/a", "linked/b"];
  make(f.folder("in"), {
    ...Object.fromEntries([...kept, "logs/a"].map((path) => [path, "b"])),
    ".gitignore": "logs\n.*\n",
    "linked/.gitignore": { link: "b" },
  });
  await importFolder(f.site, f.folder("in"), "opfs", { gitignore: true });
  assert.deepEqual(filesIn(f.site), kept);
  await assert.rejects(importFolder(f.site, f.folder("in"), "opfs", { exclude: "logs" }), /array of patterns/);
});

Deno.test("import and cp take the flags, and refuse them where they would do nothing", () => {
  using f = fresh();
  const top = make(f.folder("in"), { ".gitignore": "*.log", "a.log": "", "b.log": "", ".env": "", "c": "" });
  const flags = ["--gitignore", "--exclude", ".*", "--exclude", "!b.log"];
  originfs(["import", ...flags, f.path, top, `${ORIGIN}/opfs/a`]);
  originfs(["cp", "-r", ...flags, f.path, top, `${ORIGIN}/opfs/b`]);
  assert.deepEqual(filesIn(f.site), ["a/b.log", "a/c", "b/b.log", "b/c"]);
  const refused = originfs(["import", "--exclude", "c", f.path, "-", `${ORIGIN}/opfs/`]);
  assert.deepEqual([refused.status, /is for a local folder/.test(refused.stderr)], [2, true]);
});
