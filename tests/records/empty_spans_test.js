// Scans in a transaction that has deleted records.
import assert from "node:assert/strict";
import fc from "fast-check";
import { IDBKeyRange, openStore } from "../../mod.ts";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { recordsScanned } from "../support/measures.js";
import { holds } from "../support/properties.js";
import { ORIGIN } from "../support/stores.js";

const firstKey = async (source, range, direction) => (await asked(source.openCursor(range, direction)))?.primaryKey;

/** Ways to take a record from a queue. Each resolves to its key. */
const TAKERS = {
  "the first": (store) => asked(store.getKey(IDBKeyRange.lowerBound(0))),
  "the last": (store) => firstKey(store, null, "prev"),
  "the first of an index": (store) => firstKey(store.index("rank"), null, "next"),
  "the first, after an urgent one": async (store) => {
    store.put({ rank: -1 }, -1);
    store.delete(await firstKey(store, null, "next"));
    return await firstKey(store, null, "next");
  },
};

async function scannedToEmpty(count, take) {
  using memory = openStore(":memory:");
  const db = await oneStore(memory.origin(ORIGIN), {}, (store) => store.createIndex("rank", "rank"));
  await writing(db, (store) => {
    for (let key = 0; key < count; key++) store.put({ rank: -key }, key);
  });
  const scanned = await recordsScanned(() =>
    writing(db, async (store) => {
      for (let n = 0; n < count; n++) store.delete(await take(store));
    })
  );
  assert.equal(await asked(reading(db).count()), 0);
  return scanned;
}

for (const [which, take] of Object.entries(TAKERS)) {
  Deno.test(`taking ${which} and deleting it, ten times as often, is ten times the work`, async () => {
    const few = await scannedToEmpty(50, take);
    const many = await scannedToEmpty(500, take);
    assert.ok(many < 11 * few, `${many} against ${few}`);
  });
}

Deno.test("a scan finds what a plain set has, after any changes", async () => {
  using memory = openStore(":memory:");
  const db = await oneStore(memory.origin(ORIGIN));
  const key = fc.nat(12);
  const action = fc.constantFrom("put", "put", "delete", "deleteRange", "next", "prev", "getAll");
  const actions = fc.array(fc.tuple(action, key, key, fc.boolean()), { maxLength: 60, size: "max" });
  const expected = new Set();
  await holds(300, actions, async (steps) => {
    const end = await writing(db, async (store) => {
      for (const [action, a, b, isOpen] of steps) {
        const range = a === b ? null : IDBKeyRange.bound(Math.min(a, b), Math.max(a, b), isOpen, isOpen);
        const within = [...expected].filter((key) => range?.includes(key) ?? true).sort((x, y) => x - y);
        if (action === "put") {
          store.put("", a);
          expected.add(a);
        } else if (action === "delete") {
          store.delete(a);
          expected.delete(a);
        } else if (action === "deleteRange" && range) {
          store.delete(range);
          for (const key of within) expected.delete(key);
        } else if (action === "next" || action === "prev") {
          assert.equal(await firstKey(store, range, action), within.at(action === "next" ? 0 : -1));
        } else {
          assert.deepEqual(await asked(store.getAllKeys(range)), within);
        }
      }
    });
    assert.equal(end, "complete");
  });
});
