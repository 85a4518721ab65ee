// `checkpoint diff`: its renames, modes and links, and its patch as git takes it.
import assert from "node:assert/strict";
import realFs from "node:fs";
import fc from "fast-check";
import { createFs } from "../../lib/fs/mod.ts";
import { pattern } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { originfs, output } from "../support/processes.js";
import { holds } from "../support/properties.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const lines = (count, word) => Array.from({ length: count }, (_, i) => `${word} ${i}\n`).join("");

function diff(t, url, ...flags) {
  const { status, stdout, stderr } = originfs(["checkpoint", "diff", ...flags, t.path, url, "a"]);
  assert.equal(status, 0, stderr);
  return stdout;
}

function put(fs, path, content) {
  fs.mkdirSync(path.slice(0, path.lastIndexOf("/") + 1) || "/", { recursive: true });
  fs.writeFileSync(path, content);
}

/** The files and links below a folder, with what git knows of each. */
function filesBelow(fs, top, path = "") {
  return fs.readdirSync(top + path).sort().flatMap((name) => {
    const below = `${path}/${name}`;
    const stats = fs.lstatSync(top + below);
    if (stats.isDirectory()) return filesBelow(fs, top, below);
    if (stats.isSymbolicLink()) return [{ path: below, target: fs.readlinkSync(top + below) }];
    return [{ path: below, text: fs.readFileSync(top + below, "latin1"), runs: (stats.mode & 0o100) !== 0 }];
  });
}

/** Copies a folder of the store to a real one. Returns what applies a patch there. */
function checkOut(fs, top, real) {
  realFs.mkdirSync(real);
  for (const { path, target, text, runs } of filesBelow(fs, top)) {
    put(realFs, real + path, Buffer.from(text ?? "", "latin1"));
    realFs.chmodSync(real + path, runs ? 0o755 : 0o644);
    if (target === undefined) continue;
    realFs.unlinkSync(real + path);
    realFs.symlinkSync(target, real + path);
  }
  const env = { GIT_CONFIG_GLOBAL: "/dev/null", GIT_CEILING_DIRECTORIES: `${real}/..` };
  return (input) => output("git", ["apply"], { cwd: real, input, env });
}

const CONTENTS = [
  "",
  "\n",
  "no final newline",
  lines(30, "line"),
  lines(30, "line").replace("line 15", "edited").trimEnd(),
  lines(30, "line").replaceAll("\n", "\r\n"),
  "\ufeffa mark\rand a return\r",
  "-- a/x\n++ b/x\n\\ No newline at end of file\ndiff --git a/y b/y\n\n \n",
  Buffer.from("caf\xe9\n", "latin1"),
  "\0",
  pattern(70_000),
];
const EDITS = [
  (fs, a, _, content) => put(fs, a, content),
  (fs, a, _, content) => put(fs, a, content),
  (fs, a, _, content) => fs.appendFileSync(a, content),
  (fs, a) => fs.rmSync(a, { recursive: true }),
  (fs, a, b) => fs.renameSync(a, b),
  (fs, a) => fs.chmodSync(a, 0o755),
  (fs, a) => fs.chmodSync(a, 0o644),
  (fs, a, b) => {
    fs.rmSync(a, { recursive: true, force: true });
    fs.symlinkSync(`nowhere/${b.length}`, a);
  },
  (fs, a, b, content) => {
    fs.renameSync(a, b);
    put(fs, `${a}/in its place`, content);
  },
  (fs, a, b) => {
    fs.cpSync(a, b, { recursive: true, verbatimSymlinks: true });
    fs.rmSync(a, { recursive: true });
  },
];
const name = fc.constantFrom("a", "b c", 'q"\t\n\x1b', "é😀 ");
const path = fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => names.join("/"));
const edit = fc.tuple(fc.noBias(fc.constantFrom(...EDITS)), path, path, fc.noBias(fc.constantFrom(...CONTENTS)));
const edits = (count) => fc.array(edit, { minLength: count, maxLength: count });
// One patch has many trees, since starting the command takes longer than all else.
const trees = fc.array(fc.tuple(edits(25), edits(15)), { minLength: 15, maxLength: 15 });

function editTrees(fs, lists) {
  for (const [tree, list] of lists.entries()) {
    for (const [change, a, b, content] of list) {
      try {
        change(fs, `/repo/${tree}/${a}`, `/repo/${tree}/${b}`, content);
      } catch (error) {
        assert.match(error.code, /^E(?!IO)/);
      }
    }
  }
}

testWith(
  ["git"],
  "git applies the patch of random edits to random trees",
  () =>
    holds(3, fc.noShrink(trees), async (pairs) => {
      using t = fresh();
      const fs = createFs(t.site, "opfs");
      editTrees(fs, pairs.map(([first]) => first));
      const apply = checkOut(fs, "/repo", t.folder("real"));
      await t.site.checkpoints.create("a");
      editTrees(fs, pairs.map(([, second]) => second));
      const patch = diff(t, `${ORIGIN}/opfs/repo`, "--patch");
      assert.ok(!patch.includes("\x1b"));
      apply(patch);
      assert.deepEqual(filesBelow(realFs, t.folder("real")), filesBelow(fs, "/repo"));
    }),
);

testWith(["git"], "a patch has large files, and only comments on what git cannot take", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  put(fs, "/private", "text");
  put(fs, "/.git/HEAD", "old");
  const apply = checkOut(fs, "/", t.folder("real"));
  await t.site.checkpoints.create("a");
  put(fs, "/large", lines(MiB / 4, "line"));
  fs.renameSync("/.git/HEAD", "/HEAD");
  fs.chmodSync("/private", 0o600);
  fs.mkdirSync("/empty");
  const patch = diff(t, `${ORIGIN}/opfs`, "--patch");
  assert.deepEqual(patch.match(/^#.*/gm), ["# D opfs/.git/HEAD", "# A opfs/empty/", "# M opfs/private"]);
  apply(patch);
  assert.deepEqual(filesBelow(realFs, t.folder("real")).slice(1), filesBelow(fs, "/"));
});

Deno.test("renames, modes and links are told after the lines that list each change", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  for (const file of ["/d/a", "/d/b", "/copied/in/c", "/edited", "/rewritten", "/run", "/unlike"]) {
    put(fs, file, lines(10, file));
  }
  await t.site.checkpoints.create("a");
  fs.renameSync("/d", "/e");
  fs.cpSync("/copied", "/copy", { recursive: true });
  fs.renameSync("/edited", "/edited too");
  put(fs, "/edited too", "nothing is left");
  put(fs, "/written", lines(12, "/rewritten"));
  put(fs, "/other", lines(4, "/unlike"));
  for (const old of ["/copied", "/rewritten", "/unlike"]) fs.rmSync(old, { recursive: true });
  fs.chmodSync("/run", 0o755);
  fs.symlinkSync("\x1b[2J", "/link");
  const printed = diff(t, ORIGIN);
  assert.deepEqual(printed.match(/^#.*/gm).map((line) => line.replace(/-> \\\w+/, "-> ESC")), [
    "# rename opfs/copied/ => opfs/copy/",
    "# rename opfs/d/ => opfs/e/",
    "# rename opfs/edited => opfs/edited too",
    "# link opfs/link -> ESC[2J",
    "# mode 644 => 755 opfs/run",
    "# rename opfs/rewritten => opfs/written",
  ]);
  assert.match(printed, /^D opfs\/d\/\nD opfs\/d\/a\nD opfs\/d\/b\nA opfs\/e\/\nA opfs\/e\/a\n/m);

  const changes = await t.site.checkpoints.diff("a");
  assert.deepEqual(JSON.parse(diff(t, ORIGIN, "--json")), changes);
  const file = { kind: "file", root: "opfs" };
  assert.deepEqual(["/d/a", "/e/a", "/link", "/run"].map((path) => changes.find((change) => change.path === path)), [
    { ...file, type: "removed", path: "/d/a", renamedTo: "/e/a" },
    { ...file, type: "added", path: "/e/a", renamedFrom: "/d/a" },
    { ...file, type: "added", path: "/link", target: "\x1b[2J" },
    { ...file, type: "changed", path: "/run", oldMode: 0o644, mode: 0o755 },
  ]);
});

Deno.test("a diff of a folder that was never there is an error", async () => {
  using t = fresh();
  await t.site.checkpoints.create("a");
  const { status, stderr } = originfs(["checkpoint", "diff", t.path, `${ORIGIN}/opfs/slip`, "a"]);
  assert.deepEqual([status, /no folder "\/slip"/.test(stderr)], [1, true]);
});
