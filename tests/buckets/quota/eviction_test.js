// Eviction, and the return of space to the disk.
import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { openStore, PERSISTENT } from "../../../mod.ts";
import { load, pattern, put, save } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

const bytes = (length) => new Uint8Array(length);
const fill = async (site, size) => save(await site.storage.getDirectory(), "f", bytes(size));

function evictions(store) {
  const seen = [];
  store.addEventListener("evict", ({ origin, root, reason }) => seen.push(`${origin} ${root} ${reason}`));
  return seen;
}

Deno.test("eviction takes expired buckets first, then the least recently used, and tells the host", async () => {
  let now = 1000;
  using t = fresh({ capacity: 35_000, now: () => now });
  const seen = evictions(t.store);
  const [a, b, c, d] = [..."abcd"].map((name) => t.store.origin(`https://${name}.example`));
  const oldest = await fill(a, 10_000);
  await fill(b, 10_000);
  await save(await (await c.storageBuckets.open("short", { expires: 2000 })).getDirectory(), "f", bytes(10_000));
  await load(oldest);
  now = 2000;
  await fill(d, 20_000);
  assert.deepEqual(seen, ["https://c.example buckets/short expired", "https://b.example opfs capacity"]);
  assert.deepEqual(t.store.origins().map(({ usage }) => usage), [10_160, 0, 0, 20_160]);
});

Deno.test("eviction spares persistent and persisted data, and files open in any connection", async () => {
  using t = fresh({ capacity: 1000 });
  using other = openStore(t.path);
  const seen = evictions(t.store);
  const bucket = await t.site.storageBuckets.open("kept", { persisted: true });
  assert.deepEqual([await t.site.storage.persisted(), await t.site.storage.persist(), await bucket.persisted()], [
    false,
    true,
    true,
  ]);
  await fill(t.site, 2000);
  await save(await bucket.getDirectory(), "f", bytes(2000));
  await put((await t.site.requestFileSystem(PERSISTENT)).root, "f", bytes(2000));
  const access = await (await fill(other.origin("https://open.example"), 2000)).createSyncAccessHandle({
    mode: "read-only",
  });
  await fill(t.site, 2001);
  assert.deepEqual(seen, []);
  access.close();
  await fill(t.site, 2002);
  assert.deepEqual([seen, t.store.origins()[0].usage], [["https://open.example opfs capacity"], 6482]);
});

Deno.test("space freed by eviction or by a large removal returns to the disk", async () => {
  using t = fresh({ capacity: 21 * MiB });
  const onDisk = () => statSync(t.path).size + statSync(`${t.path}-wal`).size;
  await save(await t.site.storage.getDirectory(), "f", pattern(20 * MiB));
  const other = t.store.origin("https://b.example");
  await fill(other, 2 * MiB);
  assert.ok(onDisk() < 6 * MiB, `${onDisk()}`);
  await (await fill(other, 20 * MiB)).remove();
  assert.ok(onDisk() < MiB, `${onDisk()}`);
});

Deno.test("a stream that is aborted evicts nothing", async () => {
  using t = fresh({ capacity: 10_000 });
  const seen = evictions(t.store);
  await fill(t.site, 5000);
  const stream = await (await fill(t.store.origin("https://b.example"), 0)).createWritable();
  await stream.write(bytes(200_000));
  await stream.abort();
  assert.deepEqual([seen, (await t.site.storage.estimate()).usage], [[], 5160]);
});

Deno.test("null makes the store forget its capacity", async () => {
  using t = fresh({ capacity: 10_000 });
  const seen = evictions(t.store);
  await fill(t.site, 5000);
  openStore(t.path, { capacity: null }).close();
  using later = openStore(t.path);
  await fill(later.origin("https://b.example"), 200_000);
  assert.deepEqual([seen, (await t.site.storage.estimate()).usage], [[], 5160]);
});

Deno.test("removing many small files also returns their space to the disk", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  for (let i = 0; i < 20; i++) await save(root, `${i}`, bytes(MiB));
  for (let i = 0; i < 20; i++) await root.removeEntry(`${i}`);
  t.store.close();
  assert.ok(statSync(t.path).size < 9 * MiB);
});
