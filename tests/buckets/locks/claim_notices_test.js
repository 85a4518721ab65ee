// IndexedDB's locks are notices while no one is in their way, and rows once someone is.
import assert from "node:assert/strict";
import fs from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { openStore } from "../../../mod.ts";
import { openDatabase } from "../../conformance/helpers.js";
import { asked, ended, fired, oneStore, reading, writing } from "../../support/databases.js";
import { effortOf } from "../../support/measures.js";
import { holdTransaction, startScript } from "../../support/processes.js";
import { inFile } from "../../support/sqlite.js";
import { fresh, ORIGIN } from "../../support/stores.js";

const twoStores = (site) =>
  openDatabase("db", (db) => ["a", "b"].forEach((name) => db.createObjectStore(name)), { factory: site.indexedDB });

/** Starts a transaction that goes on until the function that this resolves to is called. */
async function hold(db, name, mode) {
  const transaction = db.transaction(name, mode);
  const end = ended(transaction);
  let isHeld = true;
  const ask = () => Object.assign(transaction.objectStore(name).count(), { onsuccess: () => isHeld && ask() });
  await fired(ask(), "success");
  return () => {
    isHeld = false;
    return end;
  };
}

/** Whether a transaction ends within a time in which one that need not wait would. */
function runsAtOnce(db, name, mode) {
  const transaction = db.transaction(name, mode);
  transaction.objectStore(name).count();
  return Promise.race([ended(transaction).then(() => true), pause(300).then(() => false)]);
}

Deno.test("a transaction that only reads changes no row", async () => {
  using t = fresh();
  const db = await oneStore(t.site);
  await writing(db, (store) => store.put("value", 1));
  const { rows } = await effortOf(async () => {
    const store = reading(db);
    await ended(store.transaction, store.get(1));
  });
  assert.equal(rows, 0);
});

Deno.test("a database opens and is read while another process is stopped inside a write", async () => {
  using t = fresh();
  await writing(await oneStore(t.site), (store) => store.put("value", 1));
  await using _writer = await holdTransaction(t.path, "BEGIN IMMEDIATE");
  using second = openStore(t.path);
  assert.equal(await asked(reading(await oneStore(second.origin(ORIGIN))).get(1)), "value");
});

for (const [held, wanted] of [["readwrite", "readonly"], ["readonly", "readwrite"], ["readwrite", "readwrite"]]) {
  Deno.test(`a ${held} transaction without a row holds up another connection's ${wanted} one`, async () => {
    using t = fresh();
    using second = openStore(t.path);
    const [mine, theirs] = [await twoStores(t.site), await twoStores(second.origin(ORIGIN))];
    const release = await hold(mine, "a", held);
    assert.deepEqual(inFile(t.path, "SELECT name FROM claims").length, 0);
    assert.equal(await ended(theirs.transaction("b", wanted)), "complete");
    assert.equal(await runsAtOnce(theirs, "a", wanted), false);
    await release();
    assert.equal(await ended(theirs.transaction("a", wanted)), "complete");
  });
}

Deno.test("two connections read one object store at once", async () => {
  using t = fresh();
  using second = openStore(t.path);
  const releases = [];
  for (const site of [t.site, second.origin(ORIGIN)]) releases.push(await hold(await twoStores(site), "a", "readonly"));
  assert.deepEqual(await Promise.all(releases.map((release) => release())), ["complete", "complete"]);
});

Deno.test("transactions run in the order in which they were made, whichever have rows", async () => {
  using t = fresh();
  using second = openStore(t.path);
  const [mine, theirs] = [await twoStores(t.site), await twoStores(second.origin(ORIGIN))];
  const release = await hold(mine, "a", "readwrite");
  const order = [];
  const ends = [mine, theirs, mine, theirs].map((db, number) => {
    const transaction = db.transaction("a", "readwrite");
    transaction.objectStore("a").count().onsuccess = () => order.push(number);
    return ended(transaction);
  });
  await Promise.all([release(), ...ends]);
  assert.deepEqual(order, [0, 1, 2, 3]);
});

Deno.test("a transaction does not pass an earlier one that is waiting for the store to take its rows", async () => {
  using t = fresh();
  using second = openStore(t.path);
  const [mine, theirs] = [await twoStores(t.site), await twoStores(second.origin(ORIGIN))];
  const release = await hold(theirs, "b", "readonly");
  await using writer = await holdTransaction(t.path, "BEGIN IMMEDIATE");
  mine.transaction(["a", "b"], "readwrite").objectStore("a").put("first", 1);
  const read = asked(mine.transaction("a").objectStore("a").get(1));
  await pause(300);
  writer.child.stdin.end();
  await release();
  assert.equal(await read, "first");
});

Deno.test("an upgrade hears that it is blocked once the last connection that was closing has gone", async () => {
  using t = fresh();
  using second = openStore(t.path);
  using third = openStore(t.path);
  await twoStores(t.site);
  await oneStore(second.origin(ORIGIN), undefined, undefined, "keeps the bucket pinned");
  const closing = await twoStores(second.origin(ORIGIN));
  const release = await hold(closing, "a", "readonly");
  closing.close();
  const blocked = fired(third.origin(ORIGIN).indexedDB.open("db", 2), "blocked");
  await pause(200);
  await release();
  assert.equal((await blocked).newVersion, 2);
});

Deno.test("the notices of a process that is killed hold no one up, and are swept away", async () => {
  using t = fresh();
  const db = await oneStore(t.site);
  await using holder = startScript(
    ({ openStore }, path, origin) => {
      openStore(path).origin(origin).indexedDB.open("db").onsuccess = ({ target }) => {
        const store = target.result.transaction("s", "readwrite").objectStore("s");
        const ask = () => store.count().onsuccess = ask;
        store.put("lost", 1).onsuccess = () => console.log("holding", !!ask());
      };
    },
    t.path,
    ORIGIN,
  );
  await holder.line();
  const count = asked(reading(db).count());
  await holder.kill();
  assert.equal(await count, 0);
  t.store.close();
  openStore(t.path).close();
  assert.ok(!fs.existsSync(`${t.path}-holders`));
});

Deno.test("a connection whose notice was deleted is closed when another changes the version", async () => {
  using t = fresh();
  const db = await oneStore(t.site);
  const closed = fired(db, "close");
  fs.rmSync(`${t.path}-holders`, { recursive: true });
  using second = openStore(t.path);
  await asked(second.origin(ORIGIN).indexedDB.open("db", 2));
  await Promise.all([closed, pause(100)]);
  assert.throws(() => db.transaction("s"), { name: "InvalidStateError" });
});
