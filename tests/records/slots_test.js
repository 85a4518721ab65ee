// A large commit's layer, when its writer does not get to merge it.
import assert from "node:assert/strict";
import { Fault } from "../../lib/base/mod.ts";
import { RecordTable } from "../../lib/store/tables/records/record_table.ts";
import { IDBKeyRange, openStore } from "../../mod.ts";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { startScript } from "../support/processes.js";
import { fresh, ORIGIN } from "../support/stores.js";

const COUNT = 14_000;
const usage = async (site) => (await site.storage.estimate()).usage;
const keysIn = async (site) => await asked(reading(await oneStore(site)).getAllKeys());

/** Stores records from key 0 on. Returns the usage of the first alone. */
async function fill(site) {
  const db = await oneStore(site);
  await writing(db, (store) => void store.put("kept", 0));
  const ofFirst = await usage(site);
  await writing(db, (store) => {
    for (let key = 1; key < COUNT; key++) store.put("x".repeat(30), key);
  });
  db.close();
  return ofFirst;
}

/** A process that deletes all records but the first, and then stands still where it would begin to merge. */
async function stuckDeleter(path) {
  const deleteAndStop = async ({ openStore, IDBKeyRange, base }, path, origin) => {
    const { writeSync } = await import("node:fs");
    const { RecordBatch } = await import(`${base}lib/records/mod.ts`);
    RecordBatch.prototype.merge = () => {
      writeSync(1, "committed\n");
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    };
    const opening = openStore(path).origin(origin).indexedDB.open("db");
    await new Promise((resolve) => opening.onsuccess = resolve);
    const store = opening.result.transaction("s", "readwrite").objectStore("s");
    // A transaction that also writes deletes with tombstones.
    store.put("kept", 0);
    store.delete(IDBKeyRange.lowerBound(1));
  };
  const deleter = startScript(deleteAndStop, path, ORIGIN);
  assert.equal(await deleter.line(), "committed");
  return deleter;
}

Deno.test("the next connection finishes the merge of a writer that was killed", async () => {
  using t = fresh();
  const ofFirst = await fill(t.site);
  await using deleter = await stuckDeleter(t.path);
  await deleter.kill();
  assert.ok(await usage(t.site) > 100 * ofFirst);
  using next = openStore(t.path);
  assert.equal(await usage(next.origin(ORIGIN)), ofFirst);
  assert.deepEqual(await keysIn(t.site), [0]);
});

Deno.test("a connection that is open finishes it before it refuses a write", async () => {
  using t = fresh({ quota: 1_500_000 });
  await fill(t.site);
  await using deleter = await stuckDeleter(t.path);
  await deleter.kill();
  t.site.localStorage.setItem("large", "x".repeat(1_400_000));
  assert.deepEqual(await keysIn(t.site), [0]);
});

Deno.test("a checkpoint from before the merge is restored without what was deleted", async () => {
  using t = fresh();
  const ofFirst = await fill(t.site);
  await using deleter = await stuckDeleter(t.path);
  await t.site.checkpoints.create("unmerged");
  await deleter.kill();
  await t.site.checkpoints.restore("unmerged");
  assert.equal(await usage(t.site), ofFirst);
  assert.deepEqual(await keysIn(t.site), [0]);
});

Deno.test("a merge that fails is finished by the collector", async () => {
  using t = fresh();
  const ofFirst = await fill(t.site);
  const { mergeThrough } = RecordTable.prototype;
  const mend = () => RecordTable.prototype.mergeThrough = mergeThrough;
  RecordTable.prototype.mergeThrough = () => {
    mend();
    throw new Fault("io", "The merge fails once");
  };
  try {
    const end = await writing(await oneStore(t.site), (store) => {
      store.put("kept", 0);
      store.delete(IDBKeyRange.lowerBound(1));
    });
    assert.deepEqual([end, await usage(t.site)], ["complete", ofFirst]);
  } finally {
    mend();
  }
});
