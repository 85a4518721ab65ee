// What an import leaves out, against what real git ignores.
import assert from "node:assert/strict";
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
  await holds(80, fc.tuple(ignoreFiles, fc.array(pattern, { maxLength: 1 })), async ([rules, given]) => {
    // On git's command line, a comment and spaces at the end are parts of a pattern.
    const exclude = given.filter((line) => !/^#| $/.test(line));
    make(top, rules);
    const listed = git(top, "ls-files", "-z", "--others", "--exclude-standard", ...exclude.flatMap((it) => ["-x", it]));
    await importFolder(f.site, top, `opfs/${++round}`, { gitignore: true, exclude });
    const imported = filesIn(f.site, `opfs/${round}`).filter((path) => !path.startsWith(".git/"));
    assert.deepEqual(imported, listed.split("\0").filter(Boolean).sort());
  });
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
