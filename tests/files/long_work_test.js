// Operations on large trees and long files: all or nothing, and never in one long transaction.
import assert from "node:assert/strict";
import { FileSystemObserver } from "../../mod.ts";
import { assertBytes, finished, loadBytes, pattern, save, until } from "../support/files.js";
import { effortOf } from "../support/measures.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const create = { create: true };
const syncEntry = (t, path) => t.site.resolveLocalFileSystemSyncURL(`filesystem:${ORIGIN}/${path}`);

/** Makes opfs/tree with this many empty files, a hundred to a directory. */
function plant(t, count) {
  const tree = syncEntry(t, "opfs/").getDirectory("tree", create);
  let directory;
  for (let i = 0; i < count; i++) {
    if (i % 100 === 0) directory = tree.getDirectory(`${i}`, create);
    directory.getFile(`f${i}`, create);
  }
  return tree;
}

async function assertBatched(work) {
  const { rows, largestWrite } = await effortOf(work);
  assert.ok(largestWrite < rows / 2, `one transaction changed ${largestWrite} of ${rows} rows`);
}

Deno.test("a large tree moves to another bucket in batches, with its times and its cost", async () => {
  let now = 1000;
  using t = fresh({ now: () => now });
  plant(t, 8000);
  const root = await t.site.storage.getDirectory();
  const tree = await root.getDirectoryHandle("tree");
  await save(tree, "data", "content");
  const bucket = await t.site.storageBuckets.open("b");
  const target = await bucket.getDirectory();
  const { usage } = await t.site.storage.estimate();
  // It fits only if the tree is never paid for twice.
  t.site.setQuota({ temporary: usage });
  now = 5000;
  await assertBatched(() => tree.move(target));
  assert.deepEqual([(await bucket.estimate()).usage, (await t.site.storage.estimate()).usage], [usage, usage]);
  assert.deepEqual(await Array.fromAsync(root.keys()), []);
  assert.equal(await syncEntry(t, "buckets/b/tree/data").file().text(), "content");
  for (const path of ["tree", "tree/7900", "tree/7900/f7999"]) {
    assert.equal(syncEntry(t, `buckets/b/${path}`).getMetadata().modificationTime.getTime(), 1000);
  }
});

Deno.test("a large move that is refused changes nothing", async () => {
  using t = fresh();
  const tree = plant(t, 700);
  const small = await t.site.storageBuckets.open("small", { quota: 1000 });
  assert.throws(() => tree.moveTo(syncEntry(t, "buckets/small/")), { name: "QuotaExceededError" });
  tree.getFile("0/F1", create);
  assert.throws(() => tree.moveTo(syncEntry(t, "temporary/")), { name: "EncodingError", message: /one name there/ });
  assert.equal((await small.estimate()).usage, 0);
  assert.equal(tree.createReader().readEntries().length, 7);
});

Deno.test("a large move loses nothing that is written to the tree meanwhile", async () => {
  using t = fresh();
  const tree = plant(t, 4000);
  const handle = await (await t.site.storage.getDirectory()).getDirectoryHandle("tree");
  let isMoving = true;
  const moving = handle.move(await (await t.site.storageBuckets.open("b")).getDirectory()).finally(() =>
    isMoving = false
  );
  let written = 0;
  while (isMoving) {
    try {
      tree.getFile(`3900/new ${written}`, create);
      written++;
    } catch (error) {
      assert.equal(error.name, "NotFoundError");
    }
    await new Promise((resolve) => setTimeout(resolve));
  }
  await moving;
  assert.ok(written > 1);
  assert.equal(syncEntry(t, "buckets/b/tree/3900").createReader().readEntries().length, 100 + written);
});

Deno.test("a large root is emptied in batches, and its observers hear of it", async () => {
  using t = fresh();
  const top = syncEntry(t, "opfs/");
  for (let i = 0; i < 15_000; i++) top.getFile(`${i}`, create);
  const root = await t.site.storage.getDirectory();
  const types = [];
  const observer = new FileSystemObserver((records) => types.push(...records.map(({ type }) => type)));
  await observer.observe(root);
  await observer.observe(await root.getFileHandle("7"));
  await assertBatched(() => root.remove());
  assert.equal((await t.site.storage.estimate()).usage, 0);
  await save(root, "after", "x");
  await until(() => types.includes("modified"));
  assert.deepEqual(types, ["unknown", "disappeared", "errored", "appeared", "modified"]);
});

/** Makes opfs/long out of 12,000 extents, bytes and holes in turn. Returns its handle and its content. */
async function longFile(t) {
  const piece = 4500;
  const content = new Uint8Array(12_000 * piece);
  const handle = await (await t.site.storage.getDirectory()).getFileHandle("long", create);
  const access = await handle.createSyncAccessHandle({ mode: "readwrite-unsafe" });
  for (let at = piece; at < content.length; at += 2 * piece) {
    content.set(pattern(piece, at), at);
    access.write(content.subarray(at, at + piece), { at });
  }
  access.close();
  return { handle, content };
}

Deno.test("a long file is copied in batches", async () => {
  using t = fresh();
  const { content } = await longFile(t);
  await assertBatched(() => syncEntry(t, "opfs/long").copyTo(syncEntry(t, "opfs/"), "copy"));
  assertBytes(await syncEntry(t, "opfs/copy").file().arrayBuffer(), content);
});

Deno.test("a long file is truncated in batches", async () => {
  using t = fresh();
  const { handle, content } = await longFile(t);
  const access = await handle.createSyncAccessHandle();
  await assertBatched(() => access.truncate(10 * MiB + 1));
  access.close();
  assertBytes(await loadBytes(handle), content.subarray(0, 10 * MiB + 1));
});

Deno.test("a stream keeps and shortens a long file in batches", async () => {
  using t = fresh();
  const { handle, content } = await longFile(t);
  await assertBatched(async () => {
    const stream = await handle.createWritable({ keepExistingData: true });
    await stream.truncate(MiB + 1);
    await stream.close();
  });
  assertBytes(await loadBytes(handle), content.subarray(0, MiB + 1));
});

Deno.test("a large write is laid over a long file in batches", async () => {
  using t = fresh();
  const { handle, content } = await longFile(t);
  const writer = await (await t.site.resolveLocalFileSystemURL(`filesystem:${ORIGIN}/opfs/long`)).createWriter();
  const patch = pattern(25 * MiB, 3);
  writer.seek(MiB + 7);
  await assertBatched(() => finished(writer, () => writer.write(new Blob([patch]))));
  content.set(patch, MiB + 7);
  assertBytes(await loadBytes(handle), content);
});

Deno.test("a stream of scattered bytes is stored in batches", async () => {
  using t = fresh();
  const handle = await (await t.site.storage.getDirectory()).getFileHandle("f", create);
  const stream = await handle.createWritable();
  const expected = Uint8Array.from({ length: 3999 }, (_, at) => (at % 2 === 0 ? 65 : 0));
  for (let position = 0; position < 4000; position += 2) await stream.write({ type: "write", position, data: "A" });
  await assertBatched(() => stream.close());
  assertBytes(await loadBytes(handle), expected);
});
