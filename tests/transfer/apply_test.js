// Carrying the changes since a checkpoint back to the folder that was imported.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { applyCheckpoint, importFolder } from "../../transfer.ts";
import { make, survey } from "../support/data/folders.js";
import { originfs, startScript } from "../support/processes.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

/** A store that has a local folder in opfs/work, and a checkpoint of that. */
async function imported(entries, options) {
  const f = fresh();
  const real = make(f.folder("real"), entries);
  await importFolder(f.site, real, "opfs/work", options);
  await f.site.checkpoints.create("before");
  const apply = (options) => applyCheckpoint(f.site, "before", "opfs/work", real, options);
  return Object.assign(f, { real, apply, view: createFs(f.site, "opfs/work") });
}

const PROJECT = {
  "same": "same",
  "edit": { text: "old", mode: 0o600 },
  "run": "run",
  "gone/a": "a",
  "old/name": "renamed",
  "link": { link: "same" },
  "to-file/a": "a",
  "to-folder": "file",
  "was-link": { link: "old" },
};

function changeEverything(view) {
  view.writeFileSync("/edit", "new");
  view.chmodSync("/run", 0o755);
  view.renameSync("/old", "/new");
  view.chmodSync("/new", 0o750);
  for (const name of ["gone", "link", "to-file", "to-folder", "was-link"]) view.rmSync(name, { recursive: true });
  make("/", { "link": { link: "new/name" }, "to-file": "", "to-folder/a": "a", "was-link/name": "b" }, view);
}

Deno.test("an apply makes every kind of change, a dry run none, and a second run has nothing to do", async () => {
  using f = await imported(PROJECT);
  changeEverything(f.view);
  f.view.writeFileSync("/large", "large".repeat(MiB / 2));
  createFs(f.site, "opfs").writeFileSync("/workshop", "beside the folder");
  const before = survey(f.real);
  const untouched = fs.statSync(`${f.real}/same`).ino;
  const plan = await f.apply({ dryRun: true });
  assert.deepEqual(survey(f.real), before);
  assert.deepEqual(await f.apply(), plan);
  assert.deepEqual(survey(f.real), survey("/", f.view));
  assert.equal(fs.statSync(`${f.real}/same`).ino, untouched);
  assert.deepEqual(plan.changes.slice(0, 2), [
    { type: "changed", kind: "file", path: "edit" },
    { type: "removed", kind: "directory", path: "gone" },
  ]);
  assert.deepEqual(await f.apply(), { changes: [], conflicts: [] });
});

Deno.test("conflicts are all listed, and change nothing", async () => {
  using f = await imported({ a: "a", b: "b", c: "c", d: "d", "e/a": "a", fine: "", theirs: "" });
  make("/", { a: "agent", c: "agent", d: "agent", "e/new": "", f: "agent", fine: "agent", g: { link: ".." } }, f.view);
  f.view.rmSync("/b");
  for (const name of ["c", "e"]) fs.rmSync(`${f.real}/${name}`, { recursive: true });
  const outside = make(f.folder("outside"), {});
  make(f.real, { a: "A", b: "B", d: { text: "d", mode: 0o755 }, e: { link: outside }, f: "user", theirs: "user" });
  const before = survey(f.real);
  const error = await f.apply().then(assert.fail, (error) => error);
  assert.equal(error.name, "InvalidModificationError");
  assert.deepEqual(error.conflicts.map(({ path }) => path), ["a", "b", "c", "d", "e/new", "f", "g"]);
  assert.match(error.message, /7 conflicts[^]*"g" is a link to "\.\."/);
  assert.deepEqual((await f.apply({ dryRun: true })).conflicts, error.conflicts);
  assert.deepEqual([survey(f.real), survey(outside)], [before, {}]);
});

Deno.test("what was not imported is neither deleted nor overwritten", async () => {
  const entries = { ".gitignore": "*.env", "a.env": "secret", "d/e/b.env": "secret", "d/e/code": "" };
  using f = await imported(entries, { gitignore: true });
  f.view.rmSync("/d", { recursive: true });
  make("/", { "a.env": "agent", "d": "a file" }, f.view);
  assert.deepEqual((await f.apply({ dryRun: true })).conflicts.map(({ path }) => path), ["a.env", "d"]);
  for (const name of ["a.env", "d"]) f.view.rmSync(name);
  assert.deepEqual((await f.apply()).changes, [{ type: "removed", kind: "file", path: "d/e/code" }]);
  assert.deepEqual(Object.keys(survey(f.real)), [".gitignore", "a.env", "d", "d/e", "d/e/b.env"]);
});

Deno.test("a filter drops the changes to what an import leaves out, by the folder's own rules", async () => {
  const filter = { gitignore: true, exclude: [".git"] };
  const mine = { ".git/HEAD": "mine", "build/out.js": "mine", "src/.gitignore": "!kept.log" };
  using f = await imported({ ...mine, ".gitignore": "build/\n*.log\n" }, filter);
  const wanted = { ".gitignore": "", "src/kept.log": "agent", "new/a.js": "agent", "new/build": "a file" };
  const unwanted = { ".git/hooks/pre-commit": "agent", "build/out.js": "agent", "new/a.log": "agent" };
  make("/", { ...wanted, ...unwanted }, f.view);
  await assert.rejects(f.apply(), /"build\/out.js" is new/);
  await assert.rejects(f.apply({ exclude: ".git" }), { name: "TypeError", message: /must be an array/ });

  const flags = ["--dry-run", "--json", "--gitignore", "--exclude", ".git"];
  const { stdout } = originfs(["checkpoint", "apply", f.path, `${ORIGIN}/opfs/work`, "before", f.real, ...flags]);
  assert.deepEqual(await f.apply(filter), JSON.parse(stdout));
  assert.deepEqual(survey(f.real), survey(make(f.folder("expected"), { ...mine, ...wanted })));
});

Deno.test("an apply is undone by restoring the old checkpoint, and applying one that was taken after it", async () => {
  using f = await imported(PROJECT);
  const original = survey(f.real);
  changeEverything(f.view);
  await f.apply();
  await f.site.checkpoints.create("after");
  await f.site.checkpoints.restore("before");
  await applyCheckpoint(f.site, "after", "opfs/work", f.real);
  assert.deepEqual(survey(f.real), original);
});

Deno.test("an edit that the user makes during an apply is kept, and a signal leaves the folder alone", async () => {
  using f = await imported({ a: "a", b: "b" });
  make("/", { a: "agent", b: "agent" }, f.view);
  const stop = new AbortController();
  await assert.rejects(f.apply({ signal: stop.signal, onProgress: () => stop.abort() }), { name: "AbortError" });
  assert.deepEqual(fs.readdirSync(f.real).map((name) => fs.readFileSync(`${f.real}/${name}`, "utf8")).sort(), [
    "a",
    "b",
  ]);
  const onProgress = ({ files }) => files === 1 && fs.writeFileSync(`${f.real}/b`, "user");
  await assert.rejects(f.apply({ onProgress }), /changed during the apply/);
  assert.equal(fs.readFileSync(`${f.real}/b`, "utf8"), "user");
});

Deno.test("an apply leaves the store's own file alone, and takes no missing directory for an emptied one", async () => {
  using f = fresh();
  await importFolder(f.site, make(f.folder(), { a: "a" }), "buckets/work");
  await f.site.checkpoints.create("before");
  createFs(f.site, "buckets/work").writeFileSync("/store.db", "");
  const apply = (from) => applyCheckpoint(f.site, "before", from, f.folder());
  await assert.rejects(apply("buckets/work"), /is a part of the store itself/);
  await assert.rejects(apply("buckets/work/slip"), { name: "NotFoundError" });
  await f.site.storageBuckets.delete("work");
  await assert.rejects(apply("buckets/work"), { name: "NotFoundError" });
  assert.ok(fs.existsSync(f.folder("a")));
});

async function applyUntilKilled({ openStore, base }, path, origin, real, steps) {
  const { applyCheckpoint } = await import(new URL("transfer.ts", base));
  const store = openStore(path, { readOnly: true });
  const onProgress = () => --steps === 0 && process.kill(process.pid, "SIGKILL");
  await applyCheckpoint(store.origin(origin), "before", "opfs/work", real, { onProgress });
  store.close();
}

Deno.test("a kill after any step loses nothing, and the run can be made again", async () => {
  using f = await imported(PROJECT);
  changeEverything(f.view);
  const own = { "gone/mine": "the user's" };
  const before = survey(make(f.real, own));
  const expected = { ...survey("/", f.view), "gone": before.gone, "gone/mine": before["gone/mine"] };
  let steps = 0;
  await f.apply({ onProgress: () => steps++ });
  assert.ok(steps > 20);
  for (let step = 1; step <= steps; step++) {
    fs.rmSync(f.real, { recursive: true });
    make(f.real, { ...PROJECT, ...own });
    assert.equal(await startScript(applyUntilKilled, f.path, ORIGIN, f.real, step).ended, null);
    const now = survey(f.real);
    for (const path of Object.keys({ ...before, ...expected })) {
      const isBetweenKinds = !(path in now) && /^(to-|was-link)/.test(path);
      assert.ok(isBetweenKinds || [before[path], expected[path]].includes(now[path]), `${path} at step ${step}`);
    }
    assert.ok(now["old/name"] ?? now["new/name"]);
    await f.apply();
    assert.deepEqual(survey(f.real), expected);
  }
});

Deno.test("the command lists its plan, as text and as JSON, and fails on a conflict", async () => {
  using f = await imported({ a: "a", b: "b" });
  make("/", { a: "agent", "d/out": { link: "/" } }, f.view);
  f.view.rmSync("/b");
  const run = (...flags) =>
    originfs(["checkpoint", "apply", f.path, `${ORIGIN}/opfs/work`, "before", f.real, ...flags]);
  const refused = run("--json");
  const { changes, conflicts } = JSON.parse(refused.stdout);
  assert.deepEqual([refused.status, changes, conflicts.map(({ path }) => path)], [1, [], ["d/out"]]);
  assert.match(refused.stderr, /Nothing was applied/);
  assert.equal(run("--trusted", "--dry-run").stdout, "M a\nD b\nA d/\nA d/out\n");
  assert.equal(JSON.parse(run("--trusted", "--json").stdout).changes.length, 4);
  assert.deepEqual(survey(f.real), survey("/", f.view));
  assert.equal(originfs(["checkpoint", "restore", "--dry-run", f.path, ORIGIN, "before"]).status, 2);
});
