// The -wal and -shm files that earlier connections have left beside a store.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../../mod.ts";
import { assertBytes } from "../../support/files.js";
import { originfs, startScript } from "../../support/processes.js";
import { fresh, ORIGIN } from "../../support/stores.js";

/** The value under "key", as a new connection finds it. */
function valueIn(path, options) {
  using store = openStore(path, options);
  return store.origin(ORIGIN).localStorage.getItem("key");
}

/** Another process that has set "key", and keeps the store open. */
async function startWriter(path, value) {
  const writer = startScript(
    async ({ openStore }, path, origin, value) => {
      const store = openStore(path);
      store.origin(origin).localStorage.setItem("key", value);
      console.log("ready");
      await new Promise((resolve) => process.stdin.on("end", resolve).resume());
      store.close();
    },
    path,
    ORIGIN,
    value,
  );
  assert.equal(await writer.line(), "ready");
  return writer;
}

Deno.test("a store that was read while its mode was 0444 can be written after a chmod", () => {
  using t = fresh();
  t.store.close();
  fs.chmodSync(t.path, 0o444);
  assert.equal(valueIn(t.path, { readOnly: true }), null);
  fs.chmodSync(t.path, 0o600);
  using store = openStore(t.path);
  store.origin(ORIGIN).localStorage.setItem("key", "written");
  // Root could write whatever the mode.
  for (const suffix of ["-wal", "-shm"]) assert.equal(fs.statSync(t.path + suffix).mode & 0o777, 0o600);
});

Deno.test("reading a closed store leaves it as one file, unchanged", () => {
  using t = fresh();
  t.site.localStorage.setItem("key", "kept");
  t.store.close();
  const before = fs.readFileSync(t.path);
  assert.equal(originfs(["ls", t.path]).status, 0);
  assert.deepEqual(fs.readdirSync(t.folder()), ["store.db"]);
  assert.equal(valueIn(t.path, { readOnly: true }), "kept");
  assert.deepEqual(fs.readdirSync(t.folder()), ["store.db"]);
  assertBytes(fs.readFileSync(t.path), before);
});

Deno.test("a reader leaves alone an empty log that is in use, and a killed writer's log", async () => {
  using t = fresh();
  t.store.close();
  const other = openStore(t.path, { readOnly: true });
  valueIn(t.path, { readOnly: true });
  assert.equal(fs.statSync(`${t.path}-wal`).size, 0);
  other.close();

  await (await startWriter(t.path, "logged")).kill();
  const log = fs.readFileSync(`${t.path}-wal`);
  assert.equal(valueIn(t.path, { readOnly: true }), "logged");
  assertBytes(fs.readFileSync(`${t.path}-wal`), log);
});

Deno.test("a new store shares no log with a deleted one that is still open", async () => {
  using t = fresh();
  t.store.close();
  await using old = await startWriter(t.path, "old");
  const idsOfLog = () => ["-wal", "-shm"].map((suffix) => fs.statSync(t.path + suffix).ino);
  const oldIds = idsOfLog();
  fs.rmSync(t.path);
  await using writer = await startWriter(t.path, "new");
  assert.deepEqual(idsOfLog().filter((id) => oldIds.includes(id)), []);
  old.child.stdin.end();
  assert.equal(await old.ended, 0);
  assert.equal(valueIn(t.path), "new");
  writer.child.stdin.end();
  assert.equal(await writer.ended, 0);
  assert.equal(valueIn(t.path), "new");
});

Deno.test("processes that together replace a deleted store do not remove each other's log", async () => {
  using t = fresh();
  t.store.close();
  await using _old = await startWriter(t.path, "old");
  fs.rmSync(t.path);
  const writers = [0, 1, 2].map((id) =>
    startScript(
      async ({ openStore }, path, origin, id) => {
        console.log("ready");
        await new Promise((resolve) => process.stdin.once("data", resolve));
        openStore(path).origin(origin).localStorage.setItem(id, "stored");
        console.log("stored");
        await new Promise((resolve) => process.stdin.on("end", resolve));
      },
      t.path,
      ORIGIN,
      id,
    )
  );
  for (const { line } of writers) await line();
  for (const { child } of writers) child.stdin.write("go");
  for (const { line } of writers) await line();
  await Promise.all(writers.map(({ kill }) => kill()));
  using store = openStore(t.path);
  assert.deepEqual(Object.keys(store.origin(ORIGIN).localStorage).sort(), ["0", "1", "2"]);
});
