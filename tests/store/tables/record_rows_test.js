// The room that values take on disk, and values that do not fit their rows.
import assert from "node:assert/strict";
import { sites } from "../../../lib/web/mod.ts";
import { asked, oneStore, reading, writing } from "../../support/databases.js";
import { assertBytes, loadBytes, pattern, save } from "../../support/files.js";
import { storeBytes } from "../../support/measures.js";
import { fresh } from "../../support/stores.js";

const TOTAL = 1_200_000;
const SIZES = [300, 700, 1050, 1150, 1700, 2100, 2500, 2800, 4100, 5400, 8100, 8300, 10_300, 12_400];

/** Without the journal, which has a bound of its own. */
function bytesInUse(volume) {
  volume.write(({ db }) => db.run("DELETE FROM messages"));
  return storeBytes(volume) - volume.read(({ disk }) => disk.freeBytes());
}

/** Each stores values of `size` bytes under some keys. */
const WRITERS = {
  async IndexedDB(site, keys, size) {
    await writing(await oneStore(site), (store) => keys.forEach((key) => store.put(new Uint8Array(size), key)));
  },
  localStorage(site, keys, size) {
    for (const key of keys) site.localStorage.setItem(key, "x".repeat(size));
  },
  async caches(site, keys, size) {
    const cache = await site.caches.open("c");
    for (const key of keys) await cache.put(`/${key}`, new Response(new Uint8Array(size)));
  },
};

for (const [kind, write] of Object.entries(WRITERS)) {
  Deno.test(`${kind}: values of any size take at most 1.5 times what they are charged`, async () => {
    for (const size of kind === "IndexedDB" ? SIZES : [2500, 4100]) {
      using t = fresh();
      const { volume } = sites.of(t.site).shelf;
      const before = bytesInUse(volume);
      const keys = Array.from({ length: TOTAL / size }, (_, n) => n * 7919 % 10_007);
      await write(t.site, keys, size);
      const ratio = (bytesInUse(volume) - before) / (await t.site.storage.estimate()).usage;
      assert.ok(ratio <= 1.5, `${ratio} for ${size} bytes`);
    }
  });
}

Deno.test("a long value comes back as it was, also beside a long part", async () => {
  using t = fresh();
  const text = "\ufeffé€😀\ud800\0".repeat(400);
  t.site.localStorage.setItem("text", text);
  assert.equal(t.site.localStorage.getItem("text"), text);
  const db = await oneStore(t.site);
  await writing(db, (store) => void store.put(text, 1));
  assert.equal(await asked(reading(db).get(1)), text);
  const cache = await t.site.caches.open("c");
  const policy = "p".repeat(3000);
  for (const body of ["", "short", "long".repeat(500_000)]) {
    await cache.put("/a", new Response(body, { headers: { policy } }));
    const response = await cache.match("/a");
    assert.deepEqual([response.headers.get("policy"), await response.text()], [policy, body]);
  }
});

Deno.test("a checkpoint keeps a file whose name makes a long value", async () => {
  using t = fresh();
  const name = "\x01".repeat(255);
  await save(await t.site.storage.getDirectory(), name, pattern(100));
  await t.site.checkpoints.create("first");
  await t.site.checkpoints.restore("first");
  assertBytes(await loadBytes(await (await t.site.storage.getDirectory()).getFileHandle(name)), pattern(100));
});
