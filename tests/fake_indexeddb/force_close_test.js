// forceCloseDatabase().
import assert from "node:assert/strict";
import { forceCloseDatabase, IDBFactory } from "../../lib/fake_indexeddb/mod.ts";
import { asked, fired, oneStore, reading, writing } from "../support/databases.js";

/** A connection, and a list that gets an item for each of its `close` events. */
async function watched(indexedDB = new IDBFactory()) {
  const db = await oneStore({ indexedDB });
  const events = [];
  db.onclose = () => events.push("close");
  return { db, events, indexedDB };
}

Deno.test("an idle connection hears `close` at once, and only once", async () => {
  const { db, events, indexedDB } = await watched();
  await writing(db, (store) => store.put("value", 1));
  forceCloseDatabase(db);
  assert.deepEqual(events, ["close"]);
  assert.throws(() => db.transaction("s"), { name: "InvalidStateError" });

  forceCloseDatabase(db);
  await asked(indexedDB.deleteDatabase("db"));
  assert.deepEqual(events, ["close"]);
});

Deno.test("a running transaction commits before `close`", async () => {
  const { db, events, indexedDB } = await watched();
  const written = writing(db, (store) => store.put("value", 1));
  forceCloseDatabase(db);
  const closed = fired(db, "close");
  assert.deepEqual([await written, events], ["complete", []]);
  await closed;
  assert.equal(await asked(reading(await oneStore({ indexedDB })).get(1)), "value");
  assert.deepEqual(events, ["close"]);
});

Deno.test("another connection to the database stays open", async () => {
  const first = await watched();
  const second = await watched(first.indexedDB);
  forceCloseDatabase(first.db);
  assert.equal(await writing(second.db, (store) => store.put("value", 1)), "complete");
  assert.deepEqual(second.events, []);
});

Deno.test("a connection that the program has closed hears nothing", async () => {
  const { db, events, indexedDB } = await watched();
  db.close();
  forceCloseDatabase(db);
  await asked(indexedDB.deleteDatabase("db"));
  assert.deepEqual(events, []);
});

Deno.test("what is no connection is a TypeError", () => {
  for (const value of [undefined, {}, new EventTarget(), new IDBFactory()]) {
    assert.throws(() => forceCloseDatabase(value), { name: "TypeError", message: /needs an IDBDatabase/ });
  }
});
