// Many object stores, and changes to the list of them that are undone.
import assert from "node:assert/strict";
import { StoreList } from "../../lib/databases/mod.ts";
import { asked } from "../support/databases.js";
import { fresh } from "../support/stores.js";

function upgrade(site, name, version, change) {
  const request = site.indexedDB.open(name, version);
  request.onupgradeneeded = () => change(request.result, request.transaction);
  return asked(request);
}

/** How often the names of object stores are read while so many are made, used and deleted. */
async function looksAtNames(site, count) {
  let looks = 0;
  const { add } = StoreList.prototype;
  StoreList.prototype.add = function (store) {
    const { name } = store;
    const get = () => {
      looks++;
      return name;
    };
    Object.defineProperty(store, "name", { get });
    return add.call(this, store);
  };
  try {
    await upgrade(site, `db${count}`, 1, (db, transaction) => {
      for (let n = 0; n < count; n++) {
        if (!db.objectStoreNames.contains(`s${n}`)) db.createObjectStore(`s${n}`);
      }
      for (let n = 0; n < count; n++) assert.ok(transaction.objectStoreNames.contains(db.objectStoreNames[n]));
      for (let n = 0; n < count; n++) transaction.objectStore(`s${n}`).put(n, n);
      for (let n = count - 1; n >= 0; n--) db.deleteObjectStore(`s${n}`);
    });
  } finally {
    StoreList.prototype.add = add;
  }
  return looks;
}

Deno.test("ten times the object stores in one upgrade are ten times the work", async () => {
  using t = fresh();
  const few = await looksAtNames(t.site, 50);
  const many = await looksAtNames(t.site, 500);
  assert.ok(many < 11 * few, `${many} against ${few}`);
});

Deno.test("an abort brings back the object stores under their old names", async () => {
  using t = fresh();
  const first = await upgrade(t.site, "db", 1, (db) => ["a", "b", "c"].forEach((name) => db.createObjectStore(name)));
  first.close();
  let seen;
  const aborted = upgrade(t.site, "db", 2, (db, transaction) => {
    const [a, b] = ["a", "b"].map((name) => transaction.objectStore(name));
    a.name = "z";
    db.deleteObjectStore("b");
    const made = db.createObjectStore("a");
    made.name = "b";
    assert.equal(transaction.objectStore("b"), made);
    transaction.abort();
    const errorOf = (store) => {
      try {
        store.get(1);
      } catch (error) {
        return error.name;
      }
    };
    seen = { names: [...db.objectStoreNames], errors: [a, b, made].map(errorOf) };
  });
  await assert.rejects(aborted, { name: "AbortError" });
  assert.deepEqual(seen, {
    names: ["a", "b", "c"],
    errors: ["TransactionInactiveError", "TransactionInactiveError", "InvalidStateError"],
  });
});

Deno.test("a list of names stays as it was, whatever its length", async () => {
  for (const count of [3, 100]) {
    using t = fresh();
    const names = Array.from({ length: count }, (_, n) => `s${n}`).sort();
    let list;
    await upgrade(t.site, "db", 1, (db) => {
      for (const name of names) db.createObjectStore(name);
      list = db.objectStoreNames;
      db.deleteObjectStore("s1");
      db.createObjectStore("later");
    });
    assert.deepEqual([list.contains("s1"), list.contains("later"), list.length], [true, false, count]);
    assert.deepEqual([list[1], list.item(1), list[count], 1 in list, count in list], [
      "s1",
      "s1",
      undefined,
      true,
      false,
    ]);
    assert.deepEqual([[...list], Array.prototype.slice.call(list), Object.values(list)], [names, names, names]);
  }
});

Deno.test("an abort gives a name back that a new object store has taken", async () => {
  using t = fresh();
  (await upgrade(t.site, "db", 1, (db) => db.createObjectStore("old"))).close();
  let seen;
  const aborted = upgrade(t.site, "db", 2, (db, transaction) => {
    const made = db.createObjectStore("new");
    transaction.objectStore("old").name = "other";
    made.name = "old";
    transaction.abort();
    seen = [[...db.objectStoreNames], made.name];
  });
  await assert.rejects(aborted, { name: "AbortError" });
  assert.deepEqual(seen, [["old"], "old"]);
});
