// What keeping an index costs.
import assert from "node:assert/strict";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { effortOf } from "../support/measures.js";
import { fresh } from "../support/stores.js";

const tagged = (from) => ({ tags: Array.from({ length: 30_000 }, (_, n) => from + n) });

Deno.test("a record with very many entries is stored, replaced and deleted in short commits", async () => {
  using t = fresh();
  const db = await oneStore(t.site, {}, (store) => store.createIndex("tags", "tags", { multiEntry: true }));
  const steps = [
    [(store) => store.put(tagged(0), 1), 30_000],
    [(store) => store.put(tagged(20_000), 1), 30_000],
    [(store) => store.delete(1), 0],
  ];
  for (const [change, count] of steps) {
    const { largestWrite } = await effortOf(() => writing(db, (store) => void change(store)));
    assert.ok(largestWrite < 7000, `${largestWrite} rows in one commit`);
    assert.equal(await asked(reading(db).index("tags").count()), count);
  }
});

Deno.test("a put decodes nothing but its keys", async () => {
  using t = fresh();
  const db = await oneStore(
    t.site,
    { keyPath: "id", autoIncrement: true },
    (store) => store.createIndex("at", "when.at"),
  );
  const values = [{ id: 1, when: { at: 5 }, rest: new Set([1]) }, { when: { at: 6 }, rest: new Set([1]) }];
  // Decoding `rest` would add to a Set.
  const { add } = Set.prototype;
  const decoded = [];
  Set.prototype.add = function (item) {
    if (item === "decoded") decoded.push(item);
    return add.call(this, item);
  };
  for (const { rest } of values) add.call(rest, "decoded");
  try {
    await writing(db, (store) => values.forEach((value) => store.put(value)));
  } finally {
    Set.prototype.add = add;
  }
  assert.deepEqual(decoded, []);
  assert.deepEqual(await asked(reading(db).index("at").getAll()), [values[0], { ...values[1], id: 2 }]);
});

Deno.test("the keys are those of the clone, whatever getters and shared parts do", async () => {
  using t = fresh();
  const db = await oneStore(t.site, { keyPath: "id" }, (store) => store.createIndex("tag", "tag"));
  const shared = ["shared"];
  let calls = 0;
  const changing = {
    get id() {
      return ++calls;
    },
    tag: ["early"],
    get last() {
      return this.tag[0] = "late";
    },
  };
  await writing(db, (store) => [changing, { id: 2, first: shared, tag: shared }].forEach((value) => store.put(value)));
  const found = await asked(reading(db).index("tag").getAllRecords());
  assert.deepEqual(found.map(({ key, primaryKey }) => [key, primaryKey]), [[["early"], 1], [["shared"], 2]]);
});
