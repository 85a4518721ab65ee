// A snapshot that is restored over a store whose log is still there.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../../mod.ts";
import { originfs, run, RUNTIME, scriptOf, startScript } from "../../support/processes.js";
import { fresh, ORIGIN, PROJECT } from "../../support/stores.js";

const contentsOf = (folder) =>
  fs.readdirSync(folder).map((name) => [name, !name.endsWith("-holders") && fs.readFileSync(`${folder}/${name}`)]);

function valueIn(path, options) {
  using store = openStore(path, options);
  return store.origin(ORIGIN).localStorage.getItem("key");
}

async function writeAndDie(path, value) {
  await using writer = startScript(
    async ({ openStore }, path, origin, value) => {
      openStore(path).origin(origin).localStorage.setItem("key", value);
      console.log("stored");
      await new Promise((resolve) => process.stdin.once("data", resolve));
    },
    path,
    ORIGIN,
    value,
  );
  assert.equal(await writer.line(), "stored");
}

Deno.test("a snapshot beside a killed store's log is refused, and is whole once the log has gone", async () => {
  using t = fresh();
  t.site.localStorage.setItem("key", "good");
  t.store.snapshot(t.folder("backup.db"));
  t.store.close();
  // The second time, the log is that of a store which began as this same snapshot.
  for (const restore of [fs.copyFileSync, fs.renameSync]) {
    await writeAndDie(t.path, "bad");
    restore(t.folder("backup.db"), t.path);
    const before = contentsOf(t.folder());
    const refusal = { name: "NotReadableError", message: /store\.db-wal" is the log of a store that/ };
    assert.throws(() => openStore(t.path), refusal);
    assert.throws(() => openStore(t.path, { readOnly: true }), refusal);
    assert.match(originfs(["ls", t.path]).stderr, refusal.message);
    assert.deepEqual(contentsOf(t.folder()), before);
    fs.rmSync(`${t.path}-wal`);
    assert.equal(valueIn(t.path), "good");
  }
});

Deno.test("a killed store that is copied with its own log keeps its last writes", async () => {
  using t = fresh();
  t.store.snapshot(t.folder("restored.db"));
  await writeAndDie(t.folder("restored.db"), "logged");
  for (const suffix of ["-wal", ""]) fs.copyFileSync(t.folder(`restored.db${suffix}`), t.folder(`copy.db${suffix}`));
  assert.equal(valueIn(t.folder("copy.db")), "logged");
  assert.deepEqual(fs.readdirSync(t.folder()).filter((name) => name.startsWith("copy")), ["copy.db"]);
});

Deno.test("looking at the header of a store in use keeps this process's locks", () => {
  using t = fresh();
  t.site.localStorage.setItem("key", "first");
  fs.chmodSync(t.path, 0o600);
  assert.equal(valueIn(t.path), "first");
  // A process that took itself for the last would delete the log as it closes.
  const script = scriptOf(({ openStore }, path) => openStore(path).close(), [t.path]);
  assert.equal(run(RUNTIME.program, [...RUNTIME.evaluate, script], { cwd: PROJECT }).status, 0);
  assert.deepEqual(fs.readdirSync(t.folder()).sort(), ["store.db", "store.db-holders", "store.db-shm", "store.db-wal"]);
});
