// Checkpoints share their records with the live ones, and with each other.
import assert from "node:assert/strict";
import fc from "fast-check";
import { check } from "../../lib/check/check.ts";
import { sites } from "../../lib/web/mod.ts";
import { IDBKeyRange } from "../../mod.ts";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { storeBytes } from "../support/measures.js";
import { fresh } from "../support/stores.js";

const volumeOf = (site) => sites.of(site).shelf.volume;
const rowsIn = (site) => volumeOf(site).read(({ db }) => db.value("SELECT count(*) FROM records"));

async function change(site, body) {
  const db = await oneStore(site);
  assert.equal(await writing(db, (store) => void body(store)), "complete");
  db.close();
}

function putMany(store, count, value) {
  for (let key = 0; key < count; key++) store.put(value, key);
}

Deno.test("a checkpoint adds no records, nor does a restore", async () => {
  using t = fresh();
  await change(t.site, (store) => putMany(store, 5000, "x".repeat(300)));
  t.site.localStorage.setItem("a", "b");
  const bytes = storeBytes(volumeOf(t.site));
  await t.site.checkpoints.create("first");
  const rows = rowsIn(t.site);
  assert.ok(rows < 5010);
  assert.ok(storeBytes(volumeOf(t.site)) < 1.01 * bytes);
  await change(t.site, (store) => store.put("changed", 1));
  assert.equal(rowsIn(t.site), rows + 1);
  await t.site.checkpoints.restore("first");
  // Bottles as small as this localStorage and the empty tree of files were copied whole. Each now shares its one record.
  assert.equal(rowsIn(t.site), rows - 2);
});

Deno.test("keys that come and go leave nothing in a checkpoint", async () => {
  using t = fresh();
  t.site.localStorage.setItem("a", "b");
  await t.site.checkpoints.create("first");
  const rows = rowsIn(t.site);
  for (let key = 0; key < 20; key++) {
    t.site.localStorage.setItem(key, "passing");
    t.site.localStorage.removeItem(key);
  }
  assert.equal(rowsIn(t.site), rows);
});

Deno.test("a checkpoint stays as it was under a commit that is merged", async () => {
  using t = fresh();
  await change(t.site, (store) => putMany(store, 7000, "old"));
  await t.site.checkpoints.create("old");
  await change(t.site, (store) => {
    putMany(store, 9000, "new");
    store.delete(IDBKeyRange.bound(10, 7500));
  });
  await t.site.checkpoints.restore("old");
  assert.deepEqual(await asked(reading(await oneStore(t.site)).getAll()), Array(7000).fill("old"));
});

Deno.test("every checkpoint keeps its records, whatever happens to the live ones and to other checkpoints", async () => {
  const kind = fc.constantFrom(
    "put",
    "put",
    "put",
    "delete",
    "clear",
    "clear site",
    "create",
    "create",
    "drop",
    "restore",
  );
  const steps = fc.array(fc.record({ kind, n: fc.nat(3), size: fc.constantFrom(1, 3000, 20_000) }), {
    minLength: 10,
    maxLength: 40,
    size: "max",
  });
  await fc.assert(
    fc.asyncProperty(steps, async (all) => {
      using t = fresh();
      const { site } = t;
      const kept = new Map();
      let live = [];
      const restore = async (name) => {
        await site.checkpoints.restore(name);
        live = [...kept.get(name)];
        const db = await oneStore(site);
        const values = live.filter(Boolean);
        assert.deepEqual(await asked(reading(db).getAll()), values);
        assert.deepEqual(Object.keys(site.localStorage).sort().map((key) => site.localStorage.getItem(key)), values);
        db.close();
      };
      for (const [turn, { kind, n, size }] of all.entries()) {
        const name = `c${n}`;
        if (kind === "put") {
          live[n] = `${turn}`.repeat(size);
          await change(site, (store) => store.put(live[n], n));
          site.localStorage.setItem(n, live[n]);
        } else if (kind === "delete") {
          live[n] = undefined;
          await change(site, (store) => store.delete(n));
          site.localStorage.removeItem(n);
        } else if (kind === "clear") {
          live = [];
          await change(site, (store) => store.clear());
          site.localStorage.clear();
        } else if (kind === "clear site") {
          live = [];
          sites.of(site).shelf.clear("keep");
        } else if (kind === "create" && !kept.has(name)) {
          kept.set(name, [...live]);
          await site.checkpoints.create(name);
        } else if (kind === "drop" && kept.delete(name)) {
          await site.checkpoints.delete(name);
        } else if (kind === "restore" && kept.has(name)) {
          await restore(name);
        }
      }
      assert.deepEqual(check(volumeOf(site)), []);
      for (const name of kept.keys()) await restore(name);
    }),
    { numRuns: 30 },
  );
});
