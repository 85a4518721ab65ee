// One task queue: where a transaction ends, and when timers run.
import { pageTest as test } from "../../support/pages.js";

test("a transaction is inactive after any other answer from storage, every time", async ({ assert, database, fired, root, save }) => {
  const db = await database();
  const handle = await save(root, "a", "text");
  const cache = await caches.open("c");
  const stream = await handle.createWritable();
  const { root: entry } = await requestFileSystem(TEMPORARY, 0);
  const waits = {
    getFileHandle: () => root.getFileHandle("a"),
    missing: () => root.getFileHandle("missing").catch(() => {}),
    getFile: () => handle.getFile(),
    write: () => stream.write("x"),
    listing: () => root.keys().next(),
    estimate: () => navigator.storage.estimate(),
    buckets: () => navigator.storageBuckets.keys(),
    cacheNames: () => caches.keys(),
    match: () => cache.match("/a"),
    databases: () => indexedDB.databases(),
    lock: () => navigator.locks.request("a", () => {}),
    query: () => navigator.locks.query(),
    entries: () => entry.getFile("f", { create: true }),
    url: () => fetch(`filesystem:${location.origin}/opfs/a`),
  };
  for (const [name, wait] of Object.entries(waits)) {
    for (let round = 0; round < 10; round++) {
      const store = db.transaction("s", "readwrite").objectStore("s");
      // Half of the rounds wait inside a request's event.
      if (round % 2) await fired(store.get(1), "success");
      await wait();
      assert.throws(() => store.put(1, 1), { name: "TransactionInactiveError" }, name);
    }
  }
});

test("a transaction stays active through microtasks", async ({ asked, assert, database }) => {
  const store = (await database()).transaction("s", "readwrite").objectStore("s");
  await asked(store.put("first", 1));
  for (let i = 0; i < 100; i++) await null;
  assert.equal(await asked(store.put("second", 2)), 2);
});

test("a timer without a delay comes before any answer that was asked for after it", async ({ assert, database, fired, root }) => {
  const db = await database();
  const waits = {
    transaction() {
      const transaction = db.transaction("s", "readwrite");
      transaction.objectStore("s").put(1, 1);
      return fired(transaction, "complete");
    },
    request: () => fired(db.transaction("s").objectStore("s").get(1), "success"),
    open: () => database(),
    file: () => root.getFileHandle("a", { create: true }),
    lock: () => navigator.locks.request("a", () => {}),
  };
  for (const [name, wait] of Object.entries(waits)) {
    for (let round = 0; round < 60; round++) {
      let hasRun = false;
      setTimeout(() => hasRun = true, 0);
      await wait();
      assert.ok(hasRun, `${name}, in round ${round}`);
    }
  }
});

test("a program that polls with a timer does not slow requests down to its pace", async ({ assert, root }) => {
  let polls = 0;
  let timer;
  const poll = () => {
    polls++;
    timer = setTimeout(poll, 0);
  };
  poll();
  for (let i = 0; i < 2000; i++) await root.isSameEntry(root);
  clearTimeout(timer);
  assert.ok(polls < 1000, `${polls} polls`);
});
