// A backup that is restored over a store whose log is still there.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../../mod.ts";
import { originfs, run, RUNTIME, scriptOf, startScript } from "../../support/processes.js";
import { inFile } from "../../support/sqlite.js";
import { fresh, ORIGIN, PROJECT } from "../../support/stores.js";

const contentsOf = (folder) =>
  fs.readdirSync(folder).map((name) => [name, !name.endsWith("-holders") && fs.readFileSync(`${folder}/${name}`)]);

function valueIn(path, options) {
  using store = openStore(path, options);
  return store.origin(ORIGIN).localStorage.getItem("key");
}

async function writeAndDie(path, value, times = 1) {
  await using writer = startScript(
    async ({ openStore }, path, origin, value, times) => {
      openStore(path).origin(origin).localStorage.setItem("key", value.repeat(times));
      console.log("stored");
      await new Promise((resolve) => process.stdin.once("data", resolve));
    },
    path,
    ORIGIN,
    value,
    times,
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

/** Ways to make a backup, each of which leaves the store closed. */
const BACKUPS = {
  "a plain copy of the closed store"(t, backup) {
    t.store.close();
    fs.copyFileSync(t.path, backup);
  },
  async "a plain copy of a store that was never closed, with its log folded in"(t, backup) {
    t.store.close();
    await writeAndDie(t.path, "good");
    inFile(t.path, "PRAGMA wal_checkpoint(TRUNCATE)");
    fs.copyFileSync(t.path, backup);
  },
  "a snapshot that has been opened"(t, backup) {
    t.store.snapshot(backup);
    t.store.close();
    assert.equal(valueIn(backup), "good");
  },
  "a snapshot that has been written to"(t, backup) {
    t.store.snapshot(backup);
    t.store.close();
    using copy = openStore(backup);
    copy.origin(ORIGIN).localStorage.setItem("other", "x".repeat(100_000));
  },
};

for (const [what, makeBackup] of Object.entries(BACKUPS)) {
  Deno.test(`${what} is refused beside a killed store's log`, async () => {
    using t = fresh();
    t.site.localStorage.setItem("key", "good");
    await makeBackup(t, t.folder("backup.db"));
    // The long value makes the file grow, so that the log has its header too.
    for (const times of [1, 300_000]) {
      await writeAndDie(t.path, "bad", times);
      fs.copyFileSync(t.folder("backup.db"), t.path);
      const bothFiles = () => ["", "-wal"].map((suffix) => fs.readFileSync(t.path + suffix));
      const before = bothFiles();
      for (const readOnly of [false, true]) {
        assert.throws(() => openStore(t.path, { readOnly }), { message: /store\.db-wal" is the log of a store that/ });
      }
      assert.ok(bothFiles().every((bytes, i) => bytes.equals(before[i])));
      fs.rmSync(`${t.path}-wal`);
      assert.equal(valueIn(t.path), "good");
    }
  });
}

Deno.test("a closed store opens beside a log of which power loss has left nothing whole", () => {
  using t = fresh();
  t.site.localStorage.setItem("key", "good");
  t.store.close();
  for (const readOnly of [true, false]) {
    fs.writeFileSync(`${t.path}-wal`, new Uint8Array(40_000));
    fs.chmodSync(t.path, 0o600);
    assert.equal(valueIn(t.path, { readOnly }), "good");
  }
});

Deno.test("a killed store and its log can be put in the place of another killed store and its log", async () => {
  using t = fresh();
  t.store.close();
  await writeAndDie(t.folder("other.db"), "theirs");
  await writeAndDie(t.path, "ours");
  for (const suffix of ["-wal", ""]) fs.copyFileSync(t.folder(`other.db${suffix}`), t.path + suffix);
  assert.equal(valueIn(t.path), "theirs");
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
