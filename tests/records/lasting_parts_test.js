// Large values are read while another connection is in the middle of a write.
import assert from "node:assert/strict";
import { openStore } from "../../mod.ts";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { connect } from "../support/sqlite.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const bytesOf = (size) => new Uint8Array(size).map((_, at) => at % 251);

async function assertHas(body, expected) {
  assert.equal(Buffer.compare(new Uint8Array(await body.arrayBuffer()), expected), 0);
}

async function duringWrite(path, work) {
  const writer = connect(path);
  writer.exec("BEGIN IMMEDIATE");
  try {
    return await work();
  } finally {
    writer.exec("ROLLBACK");
    writer.close();
  }
}

Deno.test("a long response is answered, and outlasts its entry whoever deletes that", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const bytes = bytesOf(2 * MiB);
  const cache = await t.site.caches.open("c");
  for (const deleter of [await other.origin(ORIGIN).caches.open("c"), cache]) {
    await cache.put("/long", new Response(bytes));
    const response = await duringWrite(t.path, async () => {
      await assertHas(await t.site.caches.match("/long"), bytes);
      return await cache.match("/long");
    });
    await deleter.delete("/long");
    await assertHas(response, bytes);
  }
});

Deno.test("a long Blob is answered, and outlasts its record", async () => {
  using t = fresh();
  const bytes = bytesOf(5 * MiB);
  const db = await oneStore(t.site);
  await writing(db, (store) => void store.put(new Blob([bytes]), 1));
  const store = reading(db);
  await asked(store.count());
  const blob = await duringWrite(t.path, () => asked(store.get(1)));
  await writing(db, (store) => void store.delete(1));
  await assertHas(blob, bytes);
});
