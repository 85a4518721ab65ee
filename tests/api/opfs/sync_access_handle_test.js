// Sync access handles.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../../mod.ts";
import { assertBytes, decode, encode, load, loadBytes, pattern, save } from "../../support/files.js";
import { fresh, MiB, ORIGIN } from "../../support/stores.js";

const QUOTA = { name: "QuotaExceededError" };

Deno.test("a sync access handle takes buffers and views of every kind", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "");
  const access = await handle.createSyncAccessHandle();
  const shared = new SharedArrayBuffer(2);
  new Uint8Array(shared).set(encode("sh"));
  const sources = [
    shared,
    encode("ab").buffer,
    new DataView(encode("-dv-").buffer, 1, 2),
    new Uint16Array(encode("u6").buffer),
  ];
  assert.deepEqual(sources.map((source) => access.write(source)), [2, 2, 2, 2]);
  assert.deepEqual([access.read(shared, { at: 6 }), decode(new Uint8Array(shared).slice()), await load(handle)], [
    2,
    "u6",
    "shabdvu6",
  ]);
  access.close();
});

Deno.test("a sync access handle refuses an offset that is negative, NaN or too large", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "");
  const access = await handle.createSyncAccessHandle();
  const shared = new SharedArrayBuffer(2);
  for (const at of [-1, NaN, 2 ** 53]) assert.throws(() => access.read(shared, { at }), TypeError);
  access.close();
});

Deno.test("a closed sync access handle throws InvalidStateError", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "");
  const access = await handle.createSyncAccessHandle();
  access.close();
  assert.throws(() => access.getSize(), { name: "InvalidStateError" });
});

Deno.test("a quota error comes from the write that causes it, and a full origin can still overwrite", async () => {
  using t = fresh({ quota: 100_160 });
  const root = await t.site.storage.getDirectory();
  const handle = await save(root, "f", "");
  const access = await handle.createSyncAccessHandle();
  access.write(new Uint8Array(100_000));
  assert.throws(() => access.write(encode("x")), QUOTA);
  assert.throws(() => access.write(encode("x"), { at: 2 ** 53 - 1 }), QUOTA);
  assert.throws(() => access.truncate(100_001), QUOTA);
  assert.equal(access.write(encode("in place"), { at: 5 }), 8);
  access.close();
  await save(root, "f", pattern(100_000));
  await assert.rejects(root.getFileHandle("g", { create: true }), QUOTA);
  assertBytes(await loadBytes(handle), pattern(100_000));
});

Deno.test("one byte at 5 GiB takes no room, and the hole reads as zeros", async () => {
  using t = fresh();
  const access = await (await save(await t.site.storage.getDirectory(), "f", "")).createSyncAccessHandle();
  access.write(encode("!"), { at: 5 * 1024 * MiB });
  access.flush();
  const bytes = new Uint8Array(4).fill(9);
  assert.deepEqual([access.read(bytes, { at: 5 * 1024 * MiB - 2 }), [...bytes]], [3, [0, 0, 33, 9]]);
  assert.ok(fs.statSync(t.path).size + fs.statSync(`${t.path}-wal`).size < MiB);
});

Deno.test("a file larger than the cache is written and read back through one handle", async () => {
  using t = fresh();
  const access = await (await save(await t.site.storage.getDirectory(), "f", "")).createSyncAccessHandle();
  const offsets = Array.from({ length: 1100 }, (_, i) => (i * 389 % 1100) * 65_537);
  const bytes = new Uint8Array(3000);
  for (const at of offsets) access.write(pattern(3000, 1, at), { at });
  for (const at of offsets) assertBytes((access.read(bytes, { at }), bytes), pattern(3000, 1, at));
});

Deno.test("readwrite-unsafe handles on two connections see each other's bytes at once", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const open = async (store) =>
    (await (await store.origin(ORIGIN).storage.getDirectory()).getFileHandle("f", { create: true }))
      .createSyncAccessHandle({ mode: "readwrite-unsafe" });
  const [a, b] = [await open(t.store), await open(other)];
  const bytes = new Uint8Array(4);
  a.write(encode("aa"));
  b.write(encode("bb"), { at: b.getSize() });
  a.read(bytes, { at: 0 });
  assert.equal(decode(bytes), "aabb");
});
