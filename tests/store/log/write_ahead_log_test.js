// The write-ahead log, and what a writer's holding back for it must not cost.
import assert from "node:assert/strict";
import fs from "node:fs";
import { sleep } from "../../../lib/base/mod.ts";
import { stores } from "../../../lib/web/mod.ts";
import { pattern, save } from "../../support/files.js";
import { inFile } from "../../support/sqlite.js";
import { fresh, MiB } from "../../support/stores.js";

const volumeOf = ({ store }) => stores.of(store).volume;

/** Makes the log seem full for as long as `isFull()` says so. */
function fillLog(t, isFull) {
  volumeOf(t).read((tx) => tx.disk.isLogFull = isFull);
}

Deno.test("the log stays short while a long stream is written", async () => {
  using t = fresh();
  const handle = await (await t.site.storage.getDirectory()).getFileHandle("f", { create: true });
  const stream = await handle.createWritable();
  const piece = pattern(MiB);
  let longest = 0;
  for (let i = 0; i < 96; i++) {
    await stream.write(piece);
    longest = Math.max(longest, fs.statSync(`${t.path}-wal`).size);
  }
  await stream.close();
  assert.ok(longest < 32 * MiB, `The log had ${longest} bytes`);
});

Deno.test("a write waits for a full log while the event loop runs", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  let isFull = true;
  fillLog(t, () => isFull);
  setTimeout(() => isFull = false, 20);
  await root.getFileHandle("f", { create: true });
  assert.equal(isFull, false);
});

Deno.test("a step that has committed is failed neither by a full log nor by a rest, so it is not repeated", () => {
  using t = fresh();
  const volume = volumeOf(t);
  let looksLeft = 0;
  fillLog(t, () => looksLeft-- > 0);
  volume.read((tx) => tx.db.finishResting());
  const second = volume.under({ waitMs: 0 }, () => {
    volume.write(() => sleep(10));
    looksLeft = 5;
    return volume.write(() => "stored");
  });
  assert.equal(second, "stored");
});

Deno.test("a lock is released for other processes at once, though the log is full", async () => {
  using t = fresh();
  let isFull = false;
  fillLog(t, () => isFull);
  await t.site.locks.request("a", () => isFull = true);
  assert.deepEqual([...inFile(t.path, "SELECT name FROM claims")], []);
  isFull = false;
});

Deno.test("closing right after heavy writing still removes deleted names, and leaves one file", async () => {
  using t = fresh();
  await save(await t.site.storage.getDirectory(), "secret name", "a");
  await t.site.clear();
  await save(await t.site.storage.getDirectory(), "f", pattern(33 * MiB));
  t.store.close();
  assert.deepEqual(fs.readdirSync(t.folder()), ["store.db"]);
  assert.deepEqual([...inFile(t.path, "SELECT name FROM settings WHERE name = 'scrub'")], []);
});
