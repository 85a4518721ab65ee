// Small files, whose bytes are in their inodes' rows.
import assert from "node:assert/strict";
import fc from "fast-check";
import { check } from "../../lib/check/mod.ts";
import { createFs } from "../../lib/fs/mod.ts";
import { stores } from "../../lib/web/mod.ts";
import { assertBytes, finished, loadBytes, pattern, put, save } from "../support/files.js";
import { effortOf } from "../support/measures.js";
import { holds } from "../support/properties.js";
import { inFile } from "../support/sqlite.js";
import { fresh, MiB } from "../support/stores.js";

const extentCount = (t) => inFile(t.path, "SELECT * FROM extents").length;

Deno.test("a file of up to 2 KiB has no extents, whichever door writes or copies it", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const bytes = pattern(2048);
  const root = await t.site.storage.getDirectory();
  await save(root, "stream", bytes);
  const access = await (await root.getFileHandle("access", { create: true })).createSyncAccessHandle();
  access.write(bytes);
  access.close();
  fs.writeFileSync("/view", bytes);
  fs.copyFileSync("/view", "/copy");
  const entries = (await t.site.requestFileSystem(0)).root;
  const folder = await entries.getDirectory("folder", { create: true });
  await put(folder, "writer", bytes);
  await folder.copyTo(entries, "copied folder");
  assert.equal(extentCount(t), 0);
  for (const name of ["stream", "access", "view", "copy"]) assertBytes(fs.readFileSync(name), bytes);
  assertBytes(await (await (await entries.getFile("copied folder/writer")).file()).arrayBuffer(), bytes);
  fs.appendFileSync("/view", "!");
  assert.equal(extentCount(t), 1);
});

Deno.test("a small file changes at most 24 rows from its creation to its removal", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  await save(root, "first", "warms the caches");
  const { rows } = await effortOf(async () => {
    await loadBytes(await save(root, "small", pattern(1024)));
    await root.removeEntry("small");
  });
  assert.ok(rows <= 24, `${rows} rows`);
});

Deno.test("writes and truncations on both sides of the limit agree with an array", async () => {
  const length = fc.oneof(fc.integer({ min: 0, max: 1200 }), fc.integer({ min: 2040, max: 2056 }));
  const action = fc.tuple(fc.constantFrom("write", "truncate", "replace", "keep", "checkpoint"), length, length);
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const handle = await save(await t.site.storage.getDirectory(), "file", "");
  await holds(60, fc.array(action, { maxLength: 8 }), async (actions) => {
    let expected = new Uint8Array();
    fs.writeFileSync("/file", expected);
    for (const [kind, at, length] of actions) {
      const bytes = pattern(length + 1, at);
      const isWrite = kind === "write" || kind === "keep";
      if (isWrite || kind === "truncate") {
        const size = isWrite ? Math.max(expected.length, at + bytes.length) : at;
        const old = expected;
        expected = Uint8Array.from({ length: size }, (_, i) => old[i] ?? 0);
      }
      if (isWrite) expected.set(bytes, at);
      if (kind === "replace") fs.writeFileSync("/file", expected = bytes);
      if (kind === "truncate") fs.truncateSync("/file", at);
      if (kind === "write") {
        const access = await handle.createSyncAccessHandle();
        access.write(bytes, { at });
        access.close();
      }
      if (kind === "keep") {
        const stream = await handle.createWritable({ keepExistingData: true });
        await stream.write({ type: "write", position: at, data: bytes });
        await stream.close();
      }
      if (kind === "checkpoint") await t.site.checkpoints.create(crypto.randomUUID());
      assertBytes(fs.readFileSync("/file"), expected);
    }
  });
});

Deno.test("a large write is laid over a small file, and keeps the bytes before it", async () => {
  using t = fresh();
  const entry = await put((await t.site.requestFileSystem(0)).root, "file", pattern(100));
  const writer = await entry.createWriter();
  writer.seek(50);
  await finished(writer, () => writer.write(new Blob([pattern(5 * MiB, 1, 50)])));
  assertBytes(await (await entry.file()).arrayBuffer(), pattern(5 * MiB + 50));
});

for (const damage of ["data = zeroblob(7)", "data = x'00'", "data = NULL", "data = 'content'"]) {
  Deno.test(`a small file with ${damage} is listed but not read, and writing all of it heals it`, async () => {
    using t = fresh();
    const root = await t.site.storage.getDirectory();
    const handle = await save(root, "file", "content");
    inFile(t.path, `UPDATE inodes SET ${damage} WHERE name = 'file' RETURNING id`);
    await assert.rejects(handle.getFile(), { name: "NotReadableError", message: /"\/file" cannot be read/ });
    assert.equal(createFs(t.site, "opfs").statSync("/file").size, 7);
    const found = check(stores.of(t.store).volume).find(({ rule }) => rule === "checksums");
    assert.deepEqual(found.place.path, ["file"]);
    await save(root, "file", "healed");
    assert.equal(await (await handle.getFile()).text(), "healed");
  });
}

Deno.test("a damaged small file does not stop a checkpoint, and is still known as damaged after it", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const handle = await save(root, "file", "content");
  inFile(t.path, "UPDATE inodes SET data = zeroblob(7) WHERE name = 'file' RETURNING id");
  await t.site.checkpoints.create("damaged");
  await assert.rejects(handle.getFile(), { name: "NotReadableError" });
  await t.site.checkpoints.delete("damaged");
  await root.removeEntry("file");
});
