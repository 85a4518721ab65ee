// Deleting a range of records.
import assert from "node:assert/strict";
import fc from "fast-check";
import { Fault, runtime } from "../../lib/base/mod.ts";
import { INDEXED_DB } from "../../lib/databases/mod.ts";
import { stateRecordsOf } from "../../lib/transfer/playwright/state_export.ts";
import { sites } from "../../lib/web/mod.ts";
import { IDBKeyRange, openStore } from "../../mod.ts";
import { asked, ended, oneStore, reading, writing } from "../support/databases.js";
import { fresh, ORIGIN } from "../support/stores.js";

async function filled(site, count) {
  const db = await oneStore(site, { autoIncrement: true }, (store) => store.createIndex("tag", "tag"));
  await writing(db, (store) => {
    for (let n = 0; n < count; n++) store.add({ tag: "tag" });
  });
  return db;
}

const counts = (db) => Promise.all([asked(reading(db).count()), asked(reading(db).index("tag").count())]);

/** Runs `work` while no writer can make a reserve, which is how a store finds that its disk is full. */
async function withoutFreeSpace(work) {
  const { append } = runtime;
  runtime.append = () => {
    throw Object.assign(new Error("No space left on device"), { code: "ENOSPC" });
  };
  try {
    await work();
  } finally {
    runtime.append = append;
  }
}

Deno.test("a range that has all of a store's records is deleted where nothing can be added", async () => {
  using t = fresh();
  await filled(t.site, 7000);
  using other = openStore(t.path);
  const db = await oneStore(other.origin(ORIGIN));
  await withoutFreeSpace(async () => {
    assert.equal(await writing(db, (store) => void store.add({})), "abort QuotaExceededError");
    assert.equal(await writing(db, (store) => void store.delete(IDBKeyRange.lowerBound(0))), "complete");
  });
  assert.deepEqual(await counts(db), [0, 0]);
  await writing(db, (store) => void store.add({}));
  assert.deepEqual(await asked(reading(db).getAllKeys()), [7001]);
});

Deno.test("a range leaves the records just outside it, also those that are not stored yet", async () => {
  const cases = [
    [IDBKeyRange.lowerBound(1, true), undefined],
    [IDBKeyRange.upperBound(512, true), undefined],
    [IDBKeyRange.bound(1, 512), 0],
    [IDBKeyRange.bound(1, 512), ["last"]],
  ];
  for (const [range, added] of cases) {
    using t = fresh();
    const db = await filled(t.site, 512);
    await writing(db, (store) => {
      if (added !== undefined) store.put({ tag: "tag" }, added);
      store.delete(range);
    });
    assert.deepEqual(await counts(db), [1, 1]);
  }
});

const usage = async (site) => (await site.storage.estimate()).usage;

Deno.test("any ranges are deleted where nothing can be added, and their quota comes back", async () => {
  using t = fresh();
  await filled(t.site, 9000);
  const before = await usage(t.site);
  using other = openStore(t.path);
  const db = await oneStore(other.origin(ORIGIN));
  await withoutFreeSpace(async () => {
    const end = await writing(db, async (store) => {
      store.delete(IDBKeyRange.bound(11, 4000));
      store.delete(IDBKeyRange.bound(4011, 8990));
      assert.equal(await asked(store.index("tag").count()), 30);
    });
    assert.equal(end, "complete");
  });
  assert.deepEqual(await counts(db), [30, 30]);
  assert.ok(await usage(t.site) < before / 100);
});

Deno.test("a transaction at the quota can add what it has deleted, in another object store too", async () => {
  using t = fresh({ quota: 150_000 });
  const opening = t.site.indexedDB.open("db");
  opening.onupgradeneeded = () => {
    const store = opening.result.createObjectStore("s");
    opening.result.createObjectStore("other");
    for (let key = 0; key < 100; key++) store.put(new Uint8Array(1000), key);
  };
  const transaction = (await asked(opening)).transaction(["s", "other"], "readwrite");
  transaction.objectStore("s").delete(IDBKeyRange.lowerBound(1));
  transaction.objectStore("other").put(new Uint8Array(100_000), 0);
  assert.equal(await ended(transaction), "complete");
});

/** Leaves deleted ranges as a writer does that is killed after its commit. */
async function withoutCollecting(work) {
  const { collect } = INDEXED_DB;
  INDEXED_DB.collect = () => {
    throw new Fault("io", "The collector is out of order");
  };
  try {
    await work();
  } finally {
    INDEXED_DB.collect = collect;
  }
}

Deno.test("a range that is not yet removed is gone for export and checkpoints, and the next connection removes it", async () => {
  using t = fresh();
  const db = await filled(t.site, 100);
  await t.site.checkpoints.create("before");
  const before = await usage(t.site);
  const deleteAbove = (key) =>
    withoutCollecting(() => writing(db, (store) => void store.delete(IDBKeyRange.lowerBound(key, true))));
  await deleteAbove(50);
  assert.equal(await usage(t.site), before);
  assert.equal(stateRecordsOf(sites.of(t.site).shelf, () => {}).indexedDB[0].stores[0].records.length, 50);
  assert.deepEqual((await t.site.checkpoints.diff("before")).map(({ name }) => name), ["db"]);
  await t.site.checkpoints.create("after");
  const half = await usage(t.site);
  assert.ok(half < 0.6 * before);
  await deleteAbove(5);
  openStore(t.path).close();
  assert.ok(await usage(t.site) < half / 2);
  await t.site.checkpoints.restore("after");
  assert.deepEqual(await counts(await oneStore(t.site)), [50, 50]);
});

Deno.test("reads and writes agree with a plain map, while deleted ranges are still there", async () => {
  const key = fc.integer({ min: 0, max: 299 });
  const request = fc.record({ kind: fc.constantFrom("range", "range", "put", "delete"), a: key, b: key });
  const transactions = fc.array(fc.array(request, { minLength: 1, maxLength: 3 }), { maxLength: 5 });
  const keysBy = (source, direction) => asked(source.getAllKeys({ direction }));
  await fc.assert(
    fc.asyncProperty(transactions, async (all) => {
      using t = fresh();
      const db = await oneStore(
        t.site,
        { keyPath: "id" },
        (store) => store.createIndex("tag", "tag", { unique: true }),
      );
      const model = new Set(Array(300).keys());
      await writing(db, (store) => model.forEach((id) => store.put({ id, tag: -id })));
      const compare = async (store, probe) => {
        const up = [...model].sort((a, b) => a - b);
        const index = store.index("tag");
        assert.deepEqual([await keysBy(store, "next"), await keysBy(index, "prev")], [up, up]);
        assert.deepEqual([await keysBy(store, "prev"), await keysBy(index, "next")], [
          up.toReversed(),
          up.toReversed(),
        ]);
        assert.deepEqual([await asked(store.count()), await asked(index.count())], [up.length, up.length]);
        const expected = model.has(probe) ? probe : undefined;
        assert.deepEqual([await asked(store.getKey(probe)), await asked(index.getKey(-probe))], [expected, expected]);
      };
      await withoutCollecting(async () => {
        for (const requests of all) {
          const end = await writing(db, async (store) => {
            for (const { kind, a, b } of requests) {
              if (kind === "put") {
                store[model.has(a) ? "put" : "add"]({ id: a, tag: -a });
                model.add(a);
              } else {
                const last = kind === "range" ? a + b % 120 : a;
                store.delete(kind === "range" ? IDBKeyRange.bound(a, last) : a);
                for (let id = a; id <= last; id++) model.delete(id);
              }
              await compare(store, b);
            }
          });
          assert.equal(end, "complete");
        }
      });
      await compare(reading(db), 0);
      openStore(t.path).close();
      await compare(reading(db), 150);
    }),
    { numRuns: 20 },
  );
});
