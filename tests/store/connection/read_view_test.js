// IndexedDB on a read-only connection, while another connection writes.
import assert from "node:assert/strict";
import { IDBKeyRange, openStore } from "../../../mod.ts";
import { asked, ended, oneStore, reading, writing } from "../../support/databases.js";
import { fresh, ORIGIN } from "../../support/stores.js";

const fill = (db, value) =>
  writing(db, (store) => {
    for (let key = 0; key < 500; key++) store.put({ value }, key);
  });

/** Keeps a transaction going until `work` is done, and then resolves in one of its callbacks. */
function during(store, work) {
  let isDone = false;
  work.then(() => isDone = true);
  return new Promise((resolve) => {
    const ask = () => store.count().onsuccess = isDone ? resolve : ask;
    ask();
  });
}

async function writerAndReader(t) {
  const writer = await oneStore(t.site, undefined, (store) => store.createIndex("value", "value"));
  await fill(writer, "old");
  const store = openStore(t.path, { readOnly: true });
  const site = store.origin(ORIGIN);
  return { writer, site, reader: await oneStore(site), [Symbol.dispose]: () => store.close() };
}

Deno.test("a transaction sees one state, and holds no writer up", async () => {
  using t = fresh();
  using both = await writerAndReader(t);
  const store = reading(both.reader);
  assert.deepEqual(await asked(store.get(0)), { value: "old" });
  await during(store, fill(both.writer, "new"));
  assert.deepEqual(await asked(store.get(499)), { value: "old" });
  await ended(store.transaction);
  assert.deepEqual(await asked(reading(both.reader).get(499)), { value: "new" });
});

Deno.test("a cursor on an index goes on over records that another connection deletes", async () => {
  using t = fresh();
  using both = await writerAndReader(t);
  const store = reading(both.reader);
  const request = store.index("value").openCursor();
  let cursor = await asked(request);
  await during(store, writing(both.writer, (records) => records.delete(IDBKeyRange.lowerBound(1))));
  let count = 0;
  for (; cursor; count++) {
    cursor.continue();
    cursor = await asked(request);
  }
  assert.equal(count, 500);
});

Deno.test("transactions overlap, but one that starts after a commit sees that commit", async () => {
  using t = fresh();
  using both = await writerAndReader(t);
  const first = reading(both.reader);
  await during(first, fill(both.writer, "new"));
  const second = asked(reading(both.reader).get(0));
  await during(first, second);
  assert.deepEqual([await asked(first.get(0)), await second], [{ value: "old" }, { value: "new" }]);
});

Deno.test("files and localStorage stay up to date while a transaction is open", async () => {
  using t = fresh();
  using both = await writerAndReader(t);
  const store = reading(both.reader);
  await asked(store.get(0));
  t.site.localStorage.setItem("key", "new");
  assert.equal(both.site.localStorage.getItem("key"), "new");
});
