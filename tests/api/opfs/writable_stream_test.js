// The streams that createWritable() gives.
import assert from "node:assert/strict";
import fs from "node:fs";
import { PAGE_SIZE } from "../../../lib/store/connection/configure.ts";
import { stores } from "../../../lib/web/mod.ts";
import { openStore } from "../../../mod.ts";
import { assertBytes, load, loadBytes, pattern, save } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

Deno.test("a stream shows nothing until it closes, and nothing ever if it is aborted", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "0123456789");
  const kept = await handle.createWritable({ keepExistingData: true });
  const aborted = await handle.createWritable();
  await aborted.write(pattern(9 * MiB));
  kept.write("ab");
  kept.seek(8);
  await kept.truncate(4);
  await kept.write({ type: "write", position: 6, data: new Blob(["z"]) });
  await aborted.abort();
  assert.equal(await load(handle), "0123456789");
  await kept.close();
  assert.equal(await load(handle), "ab23\0\0z");
  await assert.rejects(kept.write("late"), TypeError);
});

Deno.test("a stream whose write fails releases its lock and keeps the old content", async () => {
  using t = fresh({ quota: 1000 });
  const handle = await save(await t.site.storage.getDirectory(), "f", "old");
  const failures = [[new Uint8Array(1000), "QuotaExceededError"], [{ type: "seek" }, "SyntaxError"], [{
    type: "write",
    data: null,
  }, "TypeError"]];
  for (const [chunk, name] of failures) {
    const stream = await handle.createWritable({ mode: "exclusive" });
    await stream.write("new");
    await assert.rejects(stream.write(chunk), { name });
    await assert.rejects(stream.close(), TypeError);
  }
  const broken = new ReadableStream({ pull: (controller) => controller.error(new Error("source")) });
  await assert.rejects(broken.pipeTo(await handle.createWritable({ mode: "exclusive" })), /source/);
  (await handle.createSyncAccessHandle()).close();
  assert.deepEqual([await load(handle), (await t.site.storage.estimate()).usage], ["old", 163]);
});

Deno.test("keepExistingData shares the data instead of copying it", async () => {
  using t = fresh();
  const bytes = pattern(16 * MiB);
  const handle = await save(await t.site.storage.getDirectory(), "f", bytes);
  // Not the sizes of its files, between which another thread may be copying.
  const onDisk = () => stores.of(t.store).volume.read((tx) => tx.db.value("PRAGMA page_count")) * PAGE_SIZE;
  const before = onDisk();
  const stream = await handle.createWritable({ keepExistingData: true });
  await stream.write({
    type: "write",
    position: 100_000,
    data: bytes.fill(7, 100_000, 100_010).subarray(100_000, 100_010),
  });
  await stream.close();
  assert.ok(onDisk() - before < MiB);
  assertBytes(await loadBytes(handle), bytes);
});

Deno.test("a stream whose holder was taken for dead fails, and the file keeps its content", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "old");
  const stream = await handle.createWritable({ keepExistingData: true });
  await stream.write("new");
  fs.rmSync(`${t.path}-holders`, { recursive: true });
  openStore(t.path).close();
  await assert.rejects(stream.close(), { name: "InvalidStateError", message: /-holders/ });
  assert.equal(await load(handle), "old");
});
