// `new IDBFactory()` as a fresh origin.
import assert from "node:assert/strict";
import fallback, { IDBDatabase, IDBFactory, IDBKeyRange, indexedDB } from "../../lib/fake_indexeddb/mod.ts";
import { asked, fired, oneStore, reading, writing } from "../support/databases.js";
import { fresh } from "../support/stores.js";

Deno.test("the default export is `indexedDB`, an IDBFactory", () => {
  assert.equal(fallback, indexedDB);
  assert.ok(indexedDB instanceof IDBFactory);
  assert.equal(indexedDB.constructor, IDBFactory);
  assert.deepEqual([IDBFactory.name, `${indexedDB}`], ["IDBFactory", "[object IDBFactory]"]);
});

Deno.test("a new factory is empty, and leaves the last one its data", async () => {
  const first = await oneStore({ indexedDB: new IDBFactory() });
  await writing(first, (store) => store.put("first", 1));
  const factory = new IDBFactory();
  assert.deepEqual(await factory.databases(), []);

  const second = await oneStore({ indexedDB: factory });
  assert.ok(second instanceof IDBDatabase);
  assert.equal(await asked(reading(second).count()), 0);
  assert.deepEqual(await asked(reading(first).getAll(IDBKeyRange.only(1))), ["first"]);
});

Deno.test("a connection that was left open blocks only its own factory", async () => {
  const old = new IDBFactory();
  await oneStore({ indexedDB: old });
  const upgraded = await asked(new IDBFactory().open("db", 2));
  assert.equal(upgraded.version, 2);
  assert.equal((await fired(old.open("db", 2), "blocked")).oldVersion, 1);
});

/** Whether a connection has heard an `abort` by the time that a promise of its transaction's resolves. */
async function hearsAbortInTime(site) {
  const db = await oneStore(site);
  let hasHeard = false;
  db.onabort = () => hasHeard = true;
  const transaction = db.transaction("s");
  transaction.abort();
  await fired(transaction, "abort");
  return hasHeard;
}

Deno.test("`abort` bubbles before any promise resolves, as in fake-indexeddb and unlike on a site", async () => {
  using t = fresh();
  assert.equal(await hearsAbortInTime({ indexedDB: new IDBFactory() }), true);
  assert.equal(await hearsAbortInTime(t.site), false);
});

Deno.test("a subclass is constructed as itself", async () => {
  class Counting extends IDBFactory {
    opened = 0;
    open(name) {
      this.opened++;
      return super.open(name);
    }
  }
  const factory = new Counting();
  const db = await asked(factory.open("db"));
  assert.deepEqual([factory.opened, db.name], [1, "db"]);
});

Deno.test("a stub in the place of Date.now does not stop a factory", async () => {
  const { now } = Date;
  Date.now = () => undefined;
  try {
    const db = await oneStore({ indexedDB: new IDBFactory() });
    assert.equal(await writing(db, (store) => store.put("value", 1)), "complete");
  } finally {
    Date.now = now;
  }
});
