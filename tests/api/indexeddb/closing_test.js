// What becomes of a transaction when its data goes.
import assert from "node:assert/strict";
import { asked, ended, fired, oneStore, reading, writing } from "../../support/databases.js";
import { fresh } from "../../support/stores.js";

const ENDINGS = {
  "the store is closed": (t) => t.store.close(),
  "the site is cleared": (t) => t.site.clear(),
};

for (const [what, end] of Object.entries(ENDINGS)) {
  Deno.test(`a read that has had its answers completes when ${what}`, async () => {
    using t = fresh();
    const db = await oneStore(t.site);
    const store = reading(db);
    const outcome = Promise.all([ended(store.transaction), fired(db, "close")]);
    assert.equal(await asked(store.count()), 0);
    await end(t);
    assert.equal((await outcome)[0], "complete");
  });
}

Deno.test("a read aborts if it is owed an answer when the store is closed, or asks for one afterwards", async () => {
  for (const isAskedFirst of [true, false]) {
    using t = fresh();
    const store = reading(await oneStore(t.site));
    const outcome = ended(store.transaction);
    await asked(store.count());
    if (!isAskedFirst) t.store.close();
    const late = asked(store.count());
    t.store.close();
    await assert.rejects(late, { name: "AbortError" });
    assert.equal(await outcome, "abort UnknownError");
  }
});

Deno.test("a write that is not yet committed aborts when the store is closed", async () => {
  using t = fresh();
  const outcome = await writing(await oneStore(t.site), async (store) => {
    await asked(store.put("value", "key"));
    t.store.close();
  });
  assert.equal(outcome, "abort UnknownError");
});
