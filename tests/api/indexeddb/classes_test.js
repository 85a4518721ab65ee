// Libraries on `site.indexedDB`, with the classes that the main entry point exports.
import assert from "node:assert/strict";
import Dexie from "dexie";
import { wrap } from "idb";
import * as originfs from "../../../mod.ts";
import { fresh } from "../../support/stores.js";

Deno.test("Dexie runs on a site, with no global", async () => {
  using t = fresh();
  const db = new Dexie("library", { indexedDB: t.site.indexedDB, IDBKeyRange: originfs.IDBKeyRange });
  db.version(1).stores({ books: "++id, year" });
  await db.books.bulkAdd([{ year: 1851 }, { year: 1922 }]);
  assert.deepEqual(await db.books.where("year").above(1900).toArray(), [{ id: 2, year: 1922 }]);
  assert.equal("IDBKeyRange" in globalThis, false);
  db.close();
});

Deno.test("idb runs on a site, once the classes are global", async () => {
  using t = fresh();
  const classes = Object.entries(originfs).filter(([name]) => name.startsWith("IDB"));
  Object.assign(globalThis, Object.fromEntries(classes));
  try {
    const request = t.site.indexedDB.open("library");
    request.onupgradeneeded = () => request.result.createObjectStore("books").createIndex("year", "year");
    const db = await wrap(request);
    await db.put("books", { year: 1851 }, "a");
    await db.put("books", { year: 1922 }, "b");
    assert.deepEqual(await db.getAllKeysFromIndex("books", "year", originfs.IDBKeyRange.lowerBound(1900)), ["b"]);
    const transaction = db.transaction("books");
    assert.equal((await transaction.store.openCursor()).key, "a");
    await transaction.done;
    assert.ok(t.site.indexedDB instanceof originfs.IDBFactory);
  } finally {
    for (const [name] of classes) delete globalThis[name];
  }
});
