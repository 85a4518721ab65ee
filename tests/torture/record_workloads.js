// The victims that write to IndexedDB, to a cache, and to checkpoints.
import assert from "node:assert/strict";
import { createFs } from "../../lib/fs/mod.ts";
import { IDBKeyRange, openStore } from "../../mod.ts";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { scratch } from "../support/stores.js";
import { stamp, stampsIn } from "./stamps.js";

const siteOf = (store) => store.origin("https://example.com");

/** All of the numbers are that of one operation, no older than the last acknowledged. */
function assertOneOperation(numbers, { acked, started }) {
  const [number, ...others] = new Set(numbers);
  assert.ok(
    number >= acked && number <= started && others.length === 0,
    `${[number, ...others]} are there, after ${acked}`,
  );
}

/** Each operation rewrites all of `count` records, with an index, and a Blob. */
function database(count, window) {
  let db;
  const open = (store) => oneStore(siteOf(store), undefined, (records) => records.createIndex("number", "number"));
  return {
    window,
    async operate(store, number) {
      const end = await writing(db ??= await open(store), (records) => {
        for (let key = 0; key < count; key++) records.put({ number }, key);
        records.put({ number, blob: new Blob([stamp(number % 3 ? 4096 : 2 << 20, number)]) }, "blob");
      });
      assert.equal(end, "complete");
    },
    async verify(store, progress) {
      const values = await asked(reading(await open(store)).index("number").getAll());
      assert.equal(values.length, count + 1);
      assertOneOperation(
        [...values.map(({ number }) => number), ...stampsIn(await values.at(-1).blob.bytes())],
        progress,
      );
    },
  };
}

const WINDOW_RECORDS = 1500;

/** Operation n adds the records of window n, keeps a checkpoint, and deletes the older ones as a range. */
function slidingWindow() {
  const open = (store) => oneStore(siteOf(store), undefined, (records) => records.createIndex("number", "number"));
  async function windowsIn(store) {
    const db = await open(store);
    const records = reading(db);
    const [all, indexed] = await Promise.all([asked(records.getAll()), asked(records.index("number").count())]);
    db.close();
    const numbers = [...new Set(all.map(({ number }) => number))];
    assert.deepEqual([all.length, indexed], Array(2).fill(numbers.length * WINDOW_RECORDS), "a window is half there");
    return numbers;
  }
  return {
    window: 300,
    async operate(store, number) {
      const { checkpoints } = siteOf(store);
      const db = await open(store);
      await writing(db, (records) => {
        for (let key = 0; key < WINDOW_RECORDS; key++) records.put({ number }, [number, key]);
      });
      for (const { name } of (await checkpoints.list()).slice(0, -1)) await checkpoints.delete(name);
      await checkpoints.create(`${number} ${Math.random()}`);
      assert.equal(await writing(db, (records) => void records.delete(IDBKeyRange.upperBound([number]))), "complete");
      db.close();
    },
    async verify(store, { acked }) {
      assert.ok((await windowsIn(store)).every((number) => number >= acked), "a deleted window is back");
      // The store is open only for reading, so its checkpoints are restored in a copy.
      using folder = scratch();
      await store.snapshot(folder("copy.db"));
      using copy = openStore(folder("copy.db"));
      const { checkpoints } = siteOf(copy);
      for (const { name } of await checkpoints.list()) {
        await checkpoints.restore(name);
        assert.ok((await windowsIn(copy)).includes(parseInt(name)), "a checkpoint has lost its window");
      }
    },
  };
}

export const RECORD_WORKLOADS = {
  "IndexedDB": database(20, 40),
  "IndexedDB, staged": database(8000, 600),
  "IndexedDB, ranges and checkpoints": slidingWindow(),
  "cache": {
    window: 80,
    async operate(store, number) {
      await (await siteOf(store).caches.open("c")).put("/a", new Response(stamp(number % 2 ? 4096 : 3 << 20, number)));
    },
    verify: async (store, progress) =>
      assertOneOperation(stampsIn(await (await siteOf(store).caches.match("/a")).bytes()), progress),
  },
  // Checkpoint n has 40 files that all say n. The victim makes it, and goes back to checkpoint 1 and forth again.
  "checkpoints": {
    window: 150,
    async operate(store, number) {
      const { checkpoints } = siteOf(store);
      const fs = createFs(siteOf(store), "opfs");
      fs.rmSync("/next", { recursive: true, force: true });
      fs.mkdirSync("/next");
      for (let i = 0; i < 40; i++) fs.writeFileSync(`/next/${i}`, stamp(4096, number));
      for (const { name } of (await checkpoints.list()).slice(1)) await checkpoints.delete(name);
      await checkpoints.create(`${number} ${Math.random()}`);
      for (const { name } of await checkpoints.list()) await checkpoints.restore(name);
    },
    async verify(store) {
      const site = siteOf(store);
      const fs = createFs(site, "opfs");
      const names = fs.existsSync("/next") ? fs.readdirSync("/next") : [];
      assert.ok(
        new Set(names.flatMap((name) => stampsIn(fs.readFileSync(`/next/${name}`)))).size <= 1,
        "a restore is half done",
      );
      for (const { name, usage } of await site.checkpoints.list()) {
        assert.equal(usage, 160 + 40 * (160 + 4096), "a checkpoint is half made");
        assert.ok((await site.checkpoints.diff(name)).length <= 41);
      }
    },
  },
};
