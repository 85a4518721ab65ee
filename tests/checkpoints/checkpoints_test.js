// Checkpoints.
import assert from "node:assert/strict";
import realFs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { stores } from "../../lib/web/mod.ts";
import { FileSystemObserver, openStore } from "../../mod.ts";
import { asked, fired, oneStore, reading, writing } from "../support/databases.js";
import { pattern } from "../support/files.js";
import { effortOf, storeBytes } from "../support/measures.js";
import { originfs, output, RUNTIME } from "../support/processes.js";
import { testOnDeno } from "../support/needs.js";
import { inFile } from "../support/sqlite.js";
import { fresh, MiB, ORIGIN, PROJECT } from "../support/stores.js";

Deno.test("databases, caches, localStorage and buckets are compared and restored", async () => {
  using t = fresh();
  const { site } = t;
  const db = await oneStore(site);
  await writing(db, (store) => void store.put(new Blob([pattern(2 * MiB)]), 1));
  await (await site.caches.open("v1")).put("/a", new Response("a"));
  await site.storageBuckets.open("inbox", { quota: 5000 });
  site.localStorage.setItem("k", "old");
  const { usage } = await site.checkpoints.create("before");
  await writing(db, (store) => void store.put(new Blob([pattern(2 * MiB + 1)]), 1));
  await site.caches.delete("v1");
  await site.storageBuckets.delete("inbox");
  site.localStorage.setItem("new", "");
  assert.deepEqual(
    (await site.checkpoints.diff("before")).map(({ type, kind, root, name }) => `${type} ${kind} ${name ?? root}`),
    [
      "removed bucket buckets/inbox",
      "changed database db",
      "removed cache v1",
      "added localStorage new",
    ],
  );
  await Promise.all([fired(db, "close"), site.checkpoints.restore("before")]);
  assert.deepEqual([await site.checkpoints.diff("before"), (await site.storage.estimate()).usage], [[], usage]);
  assert.equal((await asked(reading(await oneStore(site)).get(1))).size, 2 * MiB);
  assert.equal((await (await site.storageBuckets.open("inbox")).estimate()).quota, 5000);
});

/** Takes the checkpoint "before" of a file "old", and renames that to "new". Returns the root of OPFS. */
async function renamedSinceCheckpoint(site) {
  const fs = createFs(site, "opfs");
  fs.writeFileSync("old", "text");
  await site.checkpoints.create("before");
  fs.renameSync("old", "new");
  return await site.storage.getDirectory();
}

Deno.test("an observer sees a restore", async () => {
  using t = fresh();
  const root = await renamedSinceCheckpoint(t.site);
  const records = new Promise((resolve) => new FileSystemObserver(resolve).observe(root));
  await t.site.checkpoints.restore("before");
  assert.deepEqual((await records).map((record) => `${record.type} ${record.relativePathComponents}`), [
    "disappeared new",
    "appeared old",
  ]);
});

Deno.test("a restore ends an open handle", async () => {
  using t = fresh();
  const root = await renamedSinceCheckpoint(t.site);
  const access = await (await root.getFileHandle("new")).createSyncAccessHandle();
  await t.site.checkpoints.restore("before");
  assert.throws(() => access.getSize(), { name: "InvalidStateError" });
});

Deno.test("an unknown checkpoint is a NotFoundError that names it", async () => {
  using t = fresh();
  const { checkpoints } = t.site;
  await checkpoints.create("a");
  for (const method of ["diff", "restore", "delete"]) {
    await assert.rejects(checkpoints[method]("b"), { name: "NotFoundError", message: /"b"/ });
  }
  assert.deepEqual((await checkpoints.list()).map(({ name }) => name), ["a"]);
});

Deno.test("a checkpoint's name cannot be used twice", async () => {
  using t = fresh();
  const { checkpoints } = t.site;
  await checkpoints.create("a");
  await assert.rejects(checkpoints.create("a"), { name: "InvalidModificationError" });
  assert.deepEqual((await checkpoints.list()).map(({ name }) => name), ["a"]);
});

Deno.test("a bad name is a TypeError, and makes no checkpoint", async () => {
  using t = fresh();
  const { checkpoints } = t.site;
  await checkpoints.create("a");
  for (const name of ["", "a/b", "\n", "x".repeat(200), undefined]) {
    await assert.rejects(checkpoints.create(name), TypeError);
  }
  assert.deepEqual((await checkpoints.list()).map(({ name }) => name), ["a"]);
});

for (const directive of ['"storage"', '"storage:inbox"']) {
  Deno.test(`Clear-Site-Data: ${directive} leaves no copy behind`, async () => {
    using t = fresh();
    createFs(t.site, "buckets/inbox").writeFileSync("private-name", pattern(3 * MiB));
    await t.site.checkpoints.create("a");
    await t.site.applyHeaders({ "Clear-Site-Data": directive });
    t.store.close();
    const bytes = realFs.readFileSync(t.path);
    assert.deepEqual([bytes.includes("private-name"), bytes.length < MiB], [false, true]);
  });
}

Deno.test("the command prints a patch, and restores", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const checkpoint = (action, ...rest) => originfs(["checkpoint", action, t.path, ORIGIN, "before", ...rest]).stdout;
  fs.writeFileSync("a.txt", "one\n");
  assert.equal(JSON.parse(checkpoint("create", "--json")).name, "before");
  fs.writeFileSync("a.txt", "two\n");
  fs.writeFileSync("b.bin", "\0");
  assert.ok(
    checkpoint("diff", "--patch").includes("\n--- a/opfs/a.txt\n+++ b/opfs/a.txt\n@@ -1,1 +1,1 @@\n-one\n+two\n"),
  );
  checkpoint("restore");
  assert.deepEqual([checkpoint("diff"), fs.readdirSync("/")], ["", ["a.txt"]]);
});

Deno.test("snapshot() writes a copy with the checkpoints", async () => {
  using t = fresh();
  await t.site.checkpoints.create("a");
  t.store.snapshot(t.folder("copy.db"));
  using copy = openStore(t.folder("copy.db"));
  assert.equal((await copy.origin(ORIGIN).checkpoints.list()).length, 1);
});

Deno.test("snapshot() replaces nothing", () => {
  using t = fresh();
  assert.throws(() => t.store.snapshot(t.path), { name: "InvalidModificationError" });
});

Deno.test("reset() goes back to a checkpoint, which outlasts a plain reset()", () => {
  const script = `import { reset, site } from "./auto.ts";
    site.localStorage.k = "fixture";
    await site.checkpoints.create("start");
    await reset();
    await reset({ to: "start" });
    console.log(site.localStorage.k);`;
  assert.equal(output(RUNTIME.program, [...RUNTIME.evaluate, script], { cwd: PROJECT }), "fixture\n");
});

testOnDeno(
  "it runs the example under Deno's permissions",
  "the example's script meets its quota, and is undone",
  () => {
    assert.match(
      output(RUNTIME.program, ["run", `${PROJECT}examples/sandbox.ts`]),
      /EDQUOT\nchanged \/notes.txt\n.*Undone: notes.txt says "The host's notes"/s,
    );
  },
);

Deno.test("ten times the checkpoints are ten times the work to make, compare and delete", async () => {
  using store = openStore(":memory:");
  const stepsFor = async (count) => {
    const { checkpoints } = store.origin(`https://n${count}.example`);
    const { steps } = await effortOf(async () => {
      for (const method of ["create", "diff", "delete"]) {
        for (let n = 0; n < count; n++) await checkpoints[method](`n${n}`);
      }
    });
    return steps;
  };
  const few = await stepsFor(30);
  const many = await stepsFor(300);
  assert.ok(many < 11 * few, `${many} against ${few}`);
});

Deno.test("a checkpoint of a deep tree takes disk in proportion to the tree", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const name = "n".repeat(200);
  fs.mkdirSync("/top");
  fs.writeFileSync("/top/leaf", "at the bottom");
  // Moves nest directories deeper than any path that can be created.
  for (let level = 0; level < 500; level++) {
    fs.mkdirSync("/next");
    fs.renameSync("/top", `/next/${name}`);
    fs.renameSync("/next", "/top");
  }
  const { volume } = stores.of(t.store);
  const before = storeBytes(volume);
  await t.site.checkpoints.create("deep");
  assert.ok(storeBytes(volume) - before < 2 * 500 * name.length, `${storeBytes(volume) - before} bytes`);

  const leaf = `/top/${`${name}/`.repeat(500)}leaf`;
  fs.writeFileSync(leaf, "changed");
  assert.deepEqual(await t.site.checkpoints.diff("deep"), [{
    type: "changed",
    kind: "file",
    root: "opfs",
    path: leaf,
  }]);
  await t.site.checkpoints.restore("deep");
  assert.equal(fs.readFileSync(leaf, "utf8"), "at the bottom");
});

Deno.test("a checkpoint is found, or found missing, without a look at the others", async () => {
  using t = fresh();
  const { checkpoints } = t.site;
  for (let i = 0; i < 100; i++) await checkpoints.create(`number ${i}`);
  const { steps } = await effortOf(async () => {
    for (let i = 0; i < 100; i++) await assert.rejects(checkpoints.diff(`missing ${i}`), { name: "NotFoundError" });
  });
  assert.ok(steps < 500, `${steps} steps`);
  const [{ detail }] = inFile(t.path, "EXPLAIN QUERY PLAN SELECT * FROM checkpoints WHERE owner = '' AND name = ''");
  assert.match(detail, /^SEARCH .*owner=\? AND name=\?/);
});

Deno.test("the oldest of many checkpoints is read without all the others, and each keeps its own value", async () => {
  using t = fresh();
  const { checkpoints, localStorage } = t.site;
  localStorage.setItem("padding", "x".repeat(5000));
  for (let i = 0; i < 200; i++) {
    localStorage.setItem("number", i);
    await checkpoints.create(`${i}`);
  }
  const { steps } = await effortOf(() => checkpoints.diff("0"));
  assert.ok(steps < 100, `${steps} steps`);
  for (let i = 3; i < 12; i += 2) await checkpoints.delete(`${i}`);
  for (const i of [0, 199, 4, 2, 10, 100, 1]) {
    await checkpoints.restore(`${i}`);
    assert.deepEqual([localStorage.getItem("number"), localStorage.getItem("padding").length], [`${i}`, 5000]);
  }
});
