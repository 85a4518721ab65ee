// Finding records by their positions.
import assert from "node:assert/strict";
import { Shelf, storageKey } from "../../lib/buckets/mod.ts";
import { stores } from "../../lib/web/mod.ts";
import { DatabaseBatch, decodeKey, INDEXED_DB, readSchema, scan, spanFrom, toKey } from "../../lib/databases/mod.ts";
import { ALL_KEYS, RecordBottle } from "../../lib/records/mod.ts";
import { oneStore, writing } from "../support/databases.js";
import { fresh, ORIGIN } from "../support/stores.js";

Deno.test("a position counts only the records that have not been deleted", async () => {
  using context = fresh();
  await writing(await oneStore(context.site), (store) => {
    for (let key = 0; key < 1000; key++) store.put("", key);
  });
  const bucket = new Shelf(stores.of(context.store).volume, storageKey(ORIGIN)).bucket("opfs");
  const batch = new DatabaseBatch(RecordBottle.find(bucket, INDEXED_DB));
  const [store] = readSchema(batch, "db").stores;
  const keysAt = (...positions) =>
    positions.flatMap((position) => scan(batch, { store }, spanFrom(batch, { store }, ALL_KEYS, position), false, 1))
      .map(({ key }) => decodeKey(key));
  assert.deepEqual(keysAt(0, 500, 999, 1000), [0, 500, 999]);
  batch.putNote({ slot: store.slot, indexes: [], spans: [{ from: toKey(100), to: toKey(200) }] });
  assert.deepEqual(keysAt(99, 100, 899, 900), [99, 200, 999]);
  batch.delete(store.slot, toKey(0));
  assert.deepEqual(keysAt(0, 500, 899), [1, 601]);
});
