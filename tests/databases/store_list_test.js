// Many object stores, and changes to the list of them that are undone.
import assert from "node:assert/strict";
import { madeByUpgrade } from "../../lib/api/indexeddb/reader.ts";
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
  madeByUpgrade.add = (store) => {
    const { name } = store;
    const get = () => {
      looks++;
      return name;
    };
    Object.defineProperty(store, "name", { get });
  };
  try {
    await upgrade(site, `db${count}`, 1, (db, transaction) => {
      for (let n = 0; n < count; n++) db.createObjectStore(`s${n}`);
      for (let n = 0; n < count; n++) transaction.objectStore(`s${n}`).put(n, n);
      for (let n = count - 1; n >= 0; n--) db.deleteObjectStore(`s${n}`);
    });
  } finally {
    delete madeByUpgrade.add;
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
