// An index's keys have the limits of any key.
import assert from "node:assert/strict";
import { INDEXED_DB, readSchema, writeSchema } from "../../lib/databases/mod.ts";
import { RecordBatch, RecordBottle } from "../../lib/records/mod.ts";
import { sites } from "../../lib/web/mod.ts";
import { asked, ended, oneStore, reading, writing } from "../support/databases.js";
import { fresh, MiB } from "../support/stores.js";

const LONG = "x".repeat(MiB + 1);
const DATA_ERROR = { name: "DataError" };
const uniqueTag = (store) => store.createIndex("tag", "tag", { unique: true });

Deno.test("put and add throw for an index key past the limit, wherever the record's own key comes from", async () => {
  using t = fresh();
  const stores = [[{}, 1], [{ keyPath: "id" }], [{ autoIncrement: true }], [{ keyPath: "n", autoIncrement: true }]];
  for (const [number, [options, key]] of stores.entries()) {
    const db = await oneStore(t.site, options, uniqueTag, `db${number}`);
    const end = await writing(db, (store) => {
      for (const tag of [LONG, new Uint8Array(MiB + 1), [LONG.slice(9), "and some more"]]) {
        assert.throws(() => store.put({ id: 1, tag }, key), DATA_ERROR);
        assert.throws(() => store.add({ id: 1, tag }, key), DATA_ERROR);
      }
      store.put({ id: 1, tag: LONG.slice(1) }, key);
    });
    assert.equal(end, "complete");
    assert.deepEqual(await asked(reading(db).index("tag").getAllKeys()), [1]);
  }
});

Deno.test("the limit is for each item of a multiEntry index, and holds for a cursor's update", async () => {
  using t = fresh();
  const db = await oneStore(t.site, {}, (store) => store.createIndex("tags", "tags", { multiEntry: true }));
  await writing(db, async (store) => {
    assert.throws(() => store.put({ tags: ["a", null, LONG] }, 1), DATA_ERROR);
    store.put({ tags: ["a".repeat(MiB), "b".repeat(MiB)] }, 1);
    const cursor = await asked(store.openCursor());
    assert.throws(() => cursor.update({ tags: [LONG] }), DATA_ERROR);
  });
  assert.equal(await asked(reading(db).index("tags").count()), 2);
});

Deno.test("what is no key is left out of the index, however long it is", async () => {
  using t = fresh();
  const db = await oneStore(t.site, {}, (store) => store.createIndex("pair", ["a", "b"]));
  await writing(db, (store) => [null, undefined, NaN, [{}]].forEach((b, key) => store.put({ a: LONG, b }, key)));
  assert.equal(await asked(reading(db).count()), 4);
  assert.equal(await asked(reading(db).index("pair").count()), 0);
});

Deno.test("an index key that a generated key completes fails its request alone", async () => {
  using t = fresh();
  const options = { keyPath: "id", autoIncrement: true };
  const db = await oneStore(t.site, options, (store) => store.createIndex("pair", ["id", "tag"]));
  let refused;
  await writing(db, (store) => {
    refused = store.add({ tag: LONG });
    refused.onerror = (event) => event.preventDefault();
    store.add({ tag: "short" });
  });
  assert.equal(refused.error.name, "DataError");
  assert.deepEqual(await asked(reading(db).getAll()), [{ id: 1, tag: "short" }]);
});

Deno.test("an index over a record with such a key aborts its upgrade", async () => {
  using t = fresh();
  const db = await oneStore(t.site, {}, (store) => store.put({ tag: LONG }, 1));
  db.close();
  const request = t.site.indexedDB.open("db", 2);
  let end;
  request.onupgradeneeded = () => {
    uniqueTag(request.transaction.objectStore("s"));
    end = ended(request.transaction);
  };
  await assert.rejects(asked(request), { name: "AbortError" });
  assert.match(`${await end}`, /DataError/);
});

Deno.test("records that an earlier release stored with such keys can be read, replaced and deleted", async () => {
  using t = fresh();
  // That release gave these records an entry for "a" alone. An index on another path does so too, and is then turned.
  const earlier = await oneStore(t.site, {}, (store) => {
    store.createIndex("tags", "indexed", { multiEntry: true });
    for (const key of [1, 2, 3, 4]) store.put({ tags: ["a", LONG], indexed: ["a"] }, key);
  });
  earlier.close();
  const batch = new RecordBatch(RecordBottle.find(sites.of(t.site).shelf.bucket("opfs"), INDEXED_DB));
  const schema = readSchema(batch, "db");
  schema.stores[0].indexes[0].keyPath = "tags";
  writeSchema(batch, schema);
  batch.commit("db");

  const db = await oneStore(t.site);
  assert.equal((await asked(reading(db).index("tags").get("a"))).tags[1], LONG);
  await writing(db, async (store) => {
    store.put({ tags: ["b"] }, 1);
    store.delete(2);
    (await asked(store.openCursor(3))).update({ tags: ["c"] });
    (await asked(store.openCursor(4))).delete();
  });
  assert.deepEqual(await asked(reading(db).index("tags").getAll()), [{ tags: ["b"] }, { tags: ["c"] }]);
});
