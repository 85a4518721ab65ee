// A large write that does not fit the quota is refused before it takes the disk.
import assert from "node:assert/strict";
import fs from "node:fs";
import { LockNames } from "../../lib/databases/mod.ts";
import { RecordTable } from "../../lib/store/tables/records/record_table.ts";
import { sites } from "../../lib/web/mod.ts";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { fresh, MiB } from "../support/stores.js";

const LONG_KEY = "k".repeat(400_000);
const REFUSED = { name: "QuotaExceededError" };
const byTags = (store) => store.createIndex("tags", "tags", { multiEntry: true });
const tags = (length) => ({ tags: Array.from({ length }, (_, n) => n) });

/** Asserts that `work` gives SQLite next to no records, and leaves the log small. */
async function assertWritesLittle({ path }, work) {
  const { putAll } = RecordTable.prototype;
  let written = 0;
  RecordTable.prototype.putAll = function (space, records) {
    for (const { cost } of records) written += cost;
    return putAll.call(this, space, records);
  };
  try {
    await work();
  } finally {
    RecordTable.prototype.putAll = putAll;
  }
  assert.ok(written < 1000, `${written} bytes were written`);
  assert.ok(fs.statSync(`${path}-wal`).size < 2 * MiB);
}

for (const count of [5, 500, 100_000]) {
  Deno.test(`a long key with ${count} multiEntry keys is refused unwritten`, async () => {
    using t = fresh({ quota: MiB });
    const db = await oneStore(t.site, {}, byTags);
    await assertWritesLittle(t, async () => {
      assert.equal(await writing(db, (store) => void store.put(tags(count), LONG_KEY)), "abort QuotaExceededError");
    });
  });
}

Deno.test("so are the entries of a new index", async () => {
  using t = fresh({ quota: MiB });
  const db = await oneStore(t.site);
  await writing(db, (store) => void store.put(tags(500), LONG_KEY));
  db.close();
  await assertWritesLittle(t, async () => {
    const upgrade = t.site.indexedDB.open("db", 2);
    upgrade.onupgradeneeded = () => byTags(upgrade.transaction.objectStore("s"));
    await assert.rejects(asked(upgrade), REFUSED);
  });
});

Deno.test("so are records that would be staged", async () => {
  using t = fresh({ quota: MiB });
  const db = await oneStore(t.site);
  await assertWritesLittle(t, async () => {
    const end = await writing(db, (store) => {
      for (let n = 0; n < 20; n++) store.put(n, LONG_KEY + n);
    });
    assert.equal(end, "abort QuotaExceededError");
  });
});

Deno.test("so are a cache's name, an entry's URL, an object store's name and a localStorage value", async () => {
  using t = fresh({ quota: MiB });
  const long = "n".repeat(4 * MiB);
  const cache = await t.site.caches.open("short");
  await assertWritesLittle(t, async () => {
    await assert.rejects(t.site.caches.open(long), REFUSED);
    await assert.rejects(cache.put(`/${long}`, new Response("")), REFUSED);
    assert.throws(() => t.site.localStorage.setItem("a", long), REFUSED);
    const upgrade = t.site.indexedDB.open("db");
    upgrade.onupgradeneeded = () => upgrade.result.createObjectStore(long);
    await assert.rejects(asked(upgrade), REFUSED);
  });
});

Deno.test("a large write that fits only in the place of what it replaces is stored", async () => {
  using t = fresh({ quota: 6 * MiB });
  const db = await oneStore(t.site, {}, byTags);
  const put = (store) => void store.put(tags(12), LONG_KEY);
  const clearAndPut = (store) => {
    store.clear();
    put(store);
  };
  for (const body of [put, put, clearAndPut]) assert.equal(await writing(db, body), "complete");
  assert.equal(await asked(reading(db).index("tags").count()), 12);
});

Deno.test("long names of databases take no room as the names of locks, and stay apart", async () => {
  using t = fresh({ quota: 20 * MiB });
  const names = ["a", "b"].map((last) => "n".repeat(200_000) + last);
  const [first, second] = await Promise.all(names.map((name) => oneStore(t.site, {}, undefined, name)));
  const lockNames = names.map((name) => new LockNames(sites.of(t.site).shelf.bucket("opfs"), name));
  assert.deepEqual(lockNames.map(({ open, queue }) => open.length + queue.length < 4000), [true, true]);
  second.close();
  await asked(t.site.indexedDB.deleteDatabase(names[1]));
  assert.equal(await writing(first, (store) => store.put(1, 1)), "complete");
});
