// Deleting a range of records.
import assert from "node:assert/strict";
import { runtime } from "../../lib/base/mod.ts";
import { IDBKeyRange, openStore } from "../../mod.ts";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { fresh, ORIGIN } from "../support/stores.js";

async function filled(site, count) {
  const db = await oneStore(site, { autoIncrement: true }, (store) => store.createIndex("tag", "tag"));
  await writing(db, (store) => {
    for (let n = 0; n < count; n++) store.add({ tag: "tag" });
  });
  return db;
}

const counts = (db) => Promise.all([asked(reading(db).count()), asked(reading(db).index("tag").count())]);

/** Runs `work` while no writer can make a reserve, which is how a store finds that its disk is full. */
async function withoutFreeSpace(work) {
  const { append } = runtime;
  runtime.append = () => {
    throw Object.assign(new Error("No space left on device"), { code: "ENOSPC" });
  };
  try {
    await work();
  } finally {
    runtime.append = append;
  }
}

Deno.test("a range that has all of a store's records is deleted where nothing can be added", async () => {
  using t = fresh();
  await filled(t.site, 7000);
  using other = openStore(t.path);
  const db = await oneStore(other.origin(ORIGIN));
  await withoutFreeSpace(async () => {
    assert.equal(await writing(db, (store) => void store.add({})), "abort QuotaExceededError");
    assert.equal(await writing(db, (store) => void store.delete(IDBKeyRange.lowerBound(0))), "complete");
  });
  assert.deepEqual(await counts(db), [0, 0]);
  await writing(db, (store) => void store.add({}));
  assert.deepEqual(await asked(reading(db).getAllKeys()), [7001]);
});

Deno.test("a range leaves the records just outside it, also those that are not stored yet", async () => {
  const cases = [
    [IDBKeyRange.lowerBound(1, true), undefined],
    [IDBKeyRange.upperBound(512, true), undefined],
    [IDBKeyRange.bound(1, 512), 0],
    [IDBKeyRange.bound(1, 512), ["last"]],
  ];
  for (const [range, added] of cases) {
    using t = fresh();
    const db = await filled(t.site, 512);
    await writing(db, (store) => {
      if (added !== undefined) store.put({ tag: "tag" }, added);
      store.delete(range);
    });
    assert.deepEqual(await counts(db), [1, 1]);
  }
});
