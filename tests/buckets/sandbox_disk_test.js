// What one origin can cost the disk, and what is left when it has gone.
// Slow: it writes many megabytes.
import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { stores } from "../../lib/web/context.ts";
import { FileSystemObserver } from "../../mod.ts";
import { getSharedStorage } from "../../shared_storage.ts";
import { assertBytes, finished, load, loadBytes, pattern, put, save, until } from "../support/files.js";
import { storeBytes } from "../support/measures.js";
import { holds } from "../support/properties.js";
import { fresh, MiB } from "../support/stores.js";

const MB = 1_000_000;
const create = { create: true };
const sizeOf = (t) => storeBytes(stores.of(t.store).volume);

/** The bound that docs/reliability.md states for the store's file. */
const diskBound = (quota) => 20 * quota + 16 * MiB;

for (const ending of ["deleted", "expired", "cleared"]) {
  Deno.test(`what a stream has staged goes when its bucket is ${ending}`, async () => {
    let now = 1000;
    using t = fresh({ quota: 10 * MB, now: () => now });
    const bytes = pattern(9 * MB);
    const streams = [];
    for (let round = 0; round < 6; round++) {
      const bucket = await t.site.storageBuckets.open(`b${round}`, { expires: now + 1 });
      streams.push(await (await (await bucket.getDirectory()).getFileHandle("f", create)).createWritable());
      await streams.at(-1).write(bytes);
      if (ending === "deleted") await t.site.storageBuckets.delete(`b${round}`);
      else if (ending === "cleared") await t.site.clear();
      else now++;
      assert.ok(sizeOf(t) < 10 * MB);
    }
    assert.equal((await t.site.storage.estimate()).usage, 0);
    assert.ok(sizeOf(t) < MiB);
    for (const stream of streams) await assert.rejects(stream.close(), { name: "InvalidStateError" });
  });
}

Deno.test("many FileWriters that overwrite one large file take turns, and all succeed", async () => {
  using t = fresh({ quota: 10 * MB });
  const { root } = await t.site.requestFileSystem(0);
  const blob = new Blob([pattern(9 * MB)]);
  const entry = await put(root, "f", blob);
  let largest = 0;
  await Promise.all(Array.from({ length: 12 }, async () => {
    const writer = await entry.createWriter();
    writer.onprogress = () => largest = Math.max(largest, sizeOf(t));
    await finished(writer, () => writer.write(blob));
  }));
  assert.ok(largest < 30 * MB, `${largest}`);
});

Deno.test("a large write that reaches a file by another spelling pays for what it stages", async () => {
  using t = fresh({ quota: 10 * MB });
  const { root } = await t.site.requestFileSystem(0);
  const blob = new Blob([pattern(9 * MB)]);
  const entries = [await put(root, "f", blob)];
  entries.push(await entries[0].moveTo(root, "F"));
  const writers = await Promise.all(entries.map((entry) => entry.createWriter()));
  const outcomes = await Promise.allSettled(writers.map((writer) => finished(writer, () => writer.write(blob))));
  assert.deepEqual(outcomes.map(({ reason }) => reason?.name), [undefined, "QuotaExceededError"]);
});

Deno.test("the journal is bounded in bytes, however long the paths", async () => {
  using t = fresh({ quota: 100_000 });
  const root = await t.site.storage.getDirectory();
  const name = "n".repeat(250);
  let top = await root.getDirectoryHandle("0", create);
  await top.getFileHandle("f", create);
  for (let depth = 1; depth < 200; depth++) {
    const outer = await root.getDirectoryHandle(`${depth}`, create);
    await top.move(outer, name);
    top = outer;
  }
  let bottom = top;
  for (let depth = 1; depth < 200; depth++) bottom = await bottom.getDirectoryHandle(name);
  const handle = await (await bottom.getFileHandle("f")).createSyncAccessHandle();
  for (let round = 0; round < 600; round++) {
    handle.write(new Uint8Array([round]), { at: 0 });
    handle.flush();
  }
  handle.close();
  assert.ok(sizeOf(t) < 4 * MiB, `${sizeOf(t)}`);
});

Deno.test("a quota full of the costliest names stays within the stated bound", () => {
  using t = fresh({ quota: MB });
  const { root } = t.site.requestFileSystemSync(0);
  const syllable = (number) => String.fromCharCode(0xac01 + 28 * (number % 390));
  let directory;
  assert.throws(() => {
    for (let count = 0;; count++) {
      if (count % 5000 === 0) directory = root.getDirectory(`${count}`, create);
      directory.getFile("각".repeat(83) + syllable(count) + syllable(Math.floor(count / 390)), create);
    }
  }, { name: "QuotaExceededError" });
  const journal = stores.of(t.store).volume.read(({ db }) =>
    db.value("SELECT total(octet_length(body)) FROM messages")
  );
  assert.ok(sizeOf(t) - journal < diskBound(MB) - diskBound(0), `${sizeOf(t)}`);
});

for (const header of [`"storage"`, `"storage:secret-bucket"`]) {
  Deno.test(`no name is left in the file after Clear-Site-Data: ${header}`, async () => {
    using t = fresh();
    const neighbour = await t.store.origin("https://neighbour.example").storage.getDirectory();
    const root = await (await t.site.storageBuckets.open("secret-bucket")).getDirectory();
    for (let i = 0; i < 1500; i++) {
      const handle = await save(root, `secret ${(i * 7919) % 1500}`, "secret content");
      if (i % 3 === 0) await handle.move(`secret moved ${i}`);
      if (i % 5 === 0) await handle.remove();
      if (i % 2 === 0) await save(neighbour, `kept ${i}`, "kept");
    }
    if (header === `"storage"`) await getSharedStorage(t.site).set("secret", "secret");
    await t.site.applyHeaders({ "clear-site-data": header });
    t.store.close();
    assert.deepEqual(fs.readdirSync(t.folder()), ["store.db"]);
    const file = fs.readFileSync(t.path);
    assert.equal(file.indexOf("secret"), -1);
    assert.equal(file.indexOf(Buffer.from("secret", "utf16le").subarray(0, -1)), -1);
    assert.ok(file.includes("kept 1498"));
  });
}

const QUOTA = 6 * MB;
const PAYLOAD = pattern(5 * MB);
const size = fc.constantFrom(1, 5000, 300_000, 5 * MB);
const slot = fc.nat(2);

/** What a hostile origin can do. `world.open` keeps all that it has opened, and nothing is ever closed unasked. */
const MOVES = {
  async stream(world, file, length, keepExistingData) {
    world.open.push(await file.createWritable({ keepExistingData }));
    await world.open.at(-1).write(PAYLOAD.subarray(0, length));
  },
  async access(world, file, length, isUnsafe) {
    world.open.push(await file.createSyncAccessHandle({ mode: isUnsafe ? "readwrite-unsafe" : "readwrite" }));
    world.open.at(-1).write(PAYLOAD.subarray(0, length));
  },
  async writers(world, _, length) {
    const entry = await world.site.resolveLocalFileSystemURL(world.url);
    const writers = await Promise.all([0, 1, 2].map(() => entry.createWriter()));
    const blob = new Blob([PAYLOAD.subarray(0, length)]);
    world.pending.push(Promise.allSettled(writers.map((writer) => finished(writer, () => writer.write(blob)))));
  },
  async copy(world, _, length) {
    const entry = await world.site.resolveLocalFileSystemURL(world.url);
    await entry.copyTo(await entry.getParent(), `copy ${length}`);
  },
  writeAgain: (world, _, length) => world.open.at(-1)?.write(PAYLOAD.subarray(0, length)),
  close: (world) => world.open.shift()?.close(),
  value: (world, _, length) => getSharedStorage(world.site).append("key", "v".repeat(length / 5)),
  observe: (_, file) => new FileSystemObserver(() => {}).observe(file),
  remove: (_, file) => file.remove(),
  deleteBucket: (world) => world.site.storageBuckets.delete(world.bucket),
  expire: (world) => world.now += 1000,
  clear: (world) => world.site.clear(),
};
const REFUSALS = [
  "QuotaExceededError",
  "InvalidStateError",
  "NoModificationAllowedError",
  "NotFoundError",
  "TypeError",
];

Deno.test("a hostile origin stays within its share of the disk, and never disturbs its neighbour", () => {
  const move = fc.tuple(fc.constantFrom(...Object.keys(MOVES), "stream", "access"), slot, slot, size, fc.boolean());
  return holds(8, fc.array(move, { minLength: 40, maxLength: 60 }), async (moves) => {
    const world = { now: 1000, open: [], pending: [] };
    using t = fresh({ quota: QUOTA, now: () => world.now });
    world.site = t.store.origin("https://hostile.example");
    const own = await t.site.storage.getDirectory();
    const access = await (await own.getFileHandle("open", create)).createSyncAccessHandle();
    const seen = [];
    await new FileSystemObserver((records) => seen.push(...records.map(({ type }) => type))).observe(own);
    for (const [round, [name, bucket, file, length, flag]] of moves.entries()) {
      try {
        world.bucket = `b${bucket}`;
        world.url = `filesystem:https://hostile.example/buckets/b${bucket}/${file}`;
        const opened = await world.site.storageBuckets.open(world.bucket, { expires: world.now + 500 });
        await MOVES[name](world, await (await opened.getDirectory()).getFileHandle(`${file}`, create), length, flag);
      } catch (error) {
        if (!REFUSALS.includes(error.name)) throw error;
      }
      // With short names the bound is far lower than the stated one: the quota, a draft for each file, and free pages.
      assert.ok(sizeOf(t) < 2 * QUOTA + 10 * MiB, `${sizeOf(t)} bytes`);
      access.write(new Uint8Array([round]), { at: round });
      assert.equal(await load(await save(own, "note", `${round}`)), `${round}`);
      await (await t.site.resolveLocalFileSystemURL("filesystem:https://example.com/opfs/note")).copyTo(
        (await t.site.requestFileSystem(0)).root,
      );
    }
    await Promise.all(world.pending);
    await world.site.clear();
    assert.ok(sizeOf(t) < MiB, `${sizeOf(t)} bytes after clearing`);
    access.close();
    assertBytes(await loadBytes(await own.getFileHandle("open")), Uint8Array.from(moves.keys()));
    await own.removeEntry("note");
    await until(() => seen.includes("disappeared"));
    assert.ok(!seen.includes("unknown") && !seen.includes("errored"));
  });
});
