// Files that are accessed in place: small chunks, overwrites where the bytes lie, and reading ahead.
import assert from "node:assert/strict";

import { stores } from "../../lib/web/mod.ts";
import { assertBytes, loadBytes, pattern, save } from "../support/files.js";
import { inFile } from "../support/sqlite.js";
import { fresh, MiB } from "../support/stores.js";
import { seeded } from "../torture/random.js";

const ask = (store, sql) => stores.of(store).volume.read((tx) => tx.db.column(sql));

/** Reads `length` bytes from `at` in pieces of `size`, as a program that scans a file does. */
function readInOrder(access, at, length, size) {
  const bytes = new Uint8Array(length);
  let done = 0;
  for (let count; (count = access.read(bytes.subarray(done, done + size), { at: at + done })) > 0;) done += count;
  return bytes.subarray(0, done);
}

for (const seed of [1, 2, 3]) {
  Deno.test(`scans, writes and truncations agree with an array, and spare a checkpoint's copy (seed ${seed})`, async () => {
    using t = fresh();
    const random = seeded(seed);
    const model = new Uint8Array(3 * MiB);
    let size = 2 * MiB;
    model.set(pattern(size));
    const handle = await save(await t.site.storage.getDirectory(), "f", model.slice(0, size));
    let access = await handle.createSyncAccessHandle();
    let kept;
    const actions = [
      function scan() {
        const [at, length] = [random(size + 1), random(MiB)];
        assertBytes(
          readInOrder(access, at, length, 1 + 4095 * random(30)),
          model.subarray(at, Math.min(size, at + length)),
        );
      },
      function writeNearEachOther() {
        for (let at = random(2 * MiB), count = 1 + random(6); count > 0; count--, at += random(20_000)) {
          const bytes = new Uint8Array(1 + random([10, 5000, 70_000][random(3)])).fill(random(256));
          access.write(bytes, { at });
          model.set(bytes, at);
          size = Math.max(size, at + bytes.length);
        }
      },
      function flushOrTruncate() {
        if (random(5) > 0) return access.flush();
        size = MiB + random(MiB);
        access.truncate(size);
        model.fill(0, size);
      },
      async function forgetTheCache() {
        access.close();
        access = await handle.createSyncAccessHandle();
      },
    ];
    for (let step = 0; step < 240; step++) {
      await actions[random(actions.length)]();
      if (step !== 120) continue;
      access.flush();
      await t.site.checkpoints.create("half way");
      kept = model.slice(0, size);
    }
    access.close();
    assertBytes(await loadBytes(handle), model.subarray(0, size));
    await t.site.checkpoints.restore("half way");
    assertBytes(await loadBytes(await (await t.site.storage.getDirectory()).getFileHandle("f")), kept);
  });
}

Deno.test("a scan sees a write ahead of it, and two scans do not see each other's files", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const contents = [pattern(MiB), new Uint8Array(MiB).fill(9)];
  const handles = [await save(root, "a", contents[0]), await save(root, "b", contents[1])];
  const [first, second] = await Promise.all(handles.map((handle) => handle.createSyncAccessHandle()));
  for (let at = 0; at < MiB - 80_000; at += 32_768) {
    assertBytes(readInOrder(first, at, 32_768, 4096), contents[0].subarray(at, at + 32_768));
    assertBytes(readInOrder(second, at, 32_768, 4096), contents[1].subarray(at, at + 32_768));
    if (at < MiB / 2) continue;
    first.write(contents[0].fill(1, at + 70_000, at + 70_010).subarray(at + 70_000, at + 70_010), { at: at + 70_000 });
    first.flush();
  }
});

Deno.test("an access handle writes small chunks, and overwrites them without making new ones", async () => {
  using t = fresh();
  const handle = await (await t.site.storage.getDirectory()).getFileHandle("f", { create: true });
  const access = await handle.createSyncAccessHandle();
  access.write(pattern(MiB));
  access.flush();
  const chunks = ask(t.store, "SELECT chunk FROM extents");
  access.write(new Uint8Array(40_000), { at: 100_000 });
  access.close();
  assert.deepEqual(ask(t.store, "SELECT DISTINCT length FROM extents"), [16_384]);
  assert.deepEqual(ask(t.store, "SELECT chunk FROM extents"), chunks);
});

Deno.test("writing over a chunk whose row was lost heals the file", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", pattern(10_000));
  inFile(t.path, "DELETE FROM chunks RETURNING id");
  const access = await handle.createSyncAccessHandle();
  access.write(pattern(10_000, 2));
  access.close();
  assertBytes(await loadBytes(handle), pattern(10_000, 2));
});
