// A store that starts in memory moves to a file unseen, whatever is under way.
import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { openConfigured } from "../../../lib/site/mod.ts";
import { stores } from "../../../lib/web/mod.ts";
import { openStore } from "../../../mod.ts";
import { asked, fired, oneStore, reading, writing } from "../../support/databases.js";
import { assertBytes, load, loadBytes, pattern, save } from "../../support/files.js";
import { holds } from "../../support/properties.js";
import { assertWhole, MiB, ORIGIN, scratch } from "../../support/stores.js";

/** For `using`: a store in memory that may move to `path`, unless `t.place` is changed. */
function movable() {
  const folder = scratch();
  const path = folder("store.db");
  const store = openConfigured(":memory:", { disposable: true, placeForFile: () => t.place });
  const { volume } = stores.of(store);
  const t = {
    site: store.origin(ORIGIN),
    volume,
    folder,
    path,
    place: path,
    [Symbol.dispose]() {
      store.close();
      assertWhole(path);
      folder[Symbol.dispose]();
    },
  };
  return t;
}

/** Jobs that run side by side. Each calls `tick` between its steps, and checks its own result. */
const JOBS = [
  async function stream(site, tick) {
    const handle = await (await site.storage.getDirectory()).getFileHandle("stream", { create: true });
    const stream = await handle.createWritable();
    for (let at = 0; at < 3 * MiB; at += MiB / 2) tick(await stream.write(pattern(MiB / 2, 1, at)));
    await stream.close();
    assertBytes(await loadBytes(handle), pattern(3 * MiB));
  },
  async function accessHandle(site, tick) {
    const handle = await (await site.storage.getDirectory()).getFileHandle("access", { create: true });
    const access = await handle.createSyncAccessHandle();
    for (let at = 0; at < 6000; at += 1000) tick(await access.write(pattern(1000, 2, at), { at }));
    access.close();
    assertBytes(await loadBytes(handle), pattern(6000, 2));
  },
  async function counter(site, tick) {
    const db = await oneStore(site, undefined, undefined, "counter");
    const increment = async (store) => {
      const count = await asked(store.get("count")) ?? 0;
      tick();
      store.put(count + 1, "count");
    };
    const ends = await Promise.all(Array.from({ length: 8 }, () => writing(db, increment)));
    assert.deepEqual([[...new Set(ends)], await asked(reading(db).get("count"))], [["complete"], 8]);
  },
  async function stagedRecords(site, tick) {
    const db = await oneStore(site, undefined, undefined, "staged");
    const fill = async (store) => {
      for (let key = 0; key < 3; key++) tick(await asked(store.put(new Blob([pattern(1.5 * MiB, key)]), key)));
    };
    assert.equal(await writing(db, fill), "complete");
    const blob = await asked(reading(db).get(2));
    tick(await writing(db, (store) => void store.clear()));
    assertBytes(new Uint8Array(await blob.arrayBuffer()), pattern(1.5 * MiB, 2));
  },
  async function blockedUpgrade(site, tick) {
    const old = await oneStore(site, undefined, undefined, "upgraded");
    old.onversionchange = () => tick();
    const opening = site.indexedDB.open("upgraded", 2);
    tick(await fired(opening, "blocked"));
    old.close();
    assert.equal((await asked(opening)).version, 2);
  },
  async function locks(site, tick) {
    const order = [];
    const hold = (mode, index) => site.locks.request("lock", { mode }, async () => tick(await order.push(index)));
    await Promise.all(["exclusive", "shared", "shared", "exclusive", "exclusive"].map(hold));
    assert.deepEqual(order, [0, 1, 2, 3, 4]);
  },
];
const TICKS = 31;

Deno.test("a store moves to a file at a random moment of streams, transactions, upgrades and locks", () =>
  holds(12, fc.integer({ min: 1, max: TICKS }), async (moment) => {
    using t = movable();
    let ticks = 0;
    const tick = () => ++ticks === moment && t.volume.share();
    await Promise.all(JOBS.map((job) => job(t.site, tick)));
    assert.deepEqual([ticks, t.volume.path], [TICKS, t.path]);
  }));

Deno.test("the first other connection meets the locks and connections that were made in memory", async () => {
  using t = movable();
  const db = await oneStore(t.site);
  const file = await (await t.site.storage.getDirectory()).getFileHandle("f", { create: true });
  const access = await file.createSyncAccessHandle();
  const order = [];
  let release;
  await new Promise((granted) => t.site.locks.request("l", () => new Promise((end) => granted(release = end))));
  const second = t.site.locks.request("l", () => void order.push("second"));
  assert.deepEqual(fs.readdirSync(t.folder()), []);

  using other = openStore(t.volume.share());
  const site = other.origin(ORIGIN);
  const third = site.locks.request("l", () => void order.push("third"));
  const { held, pending } = await site.locks.query();
  assert.deepEqual([held.length, pending.length], [1, 2]);
  release();
  await Promise.all([second, third]);
  assert.deepEqual(order, ["second", "third"]);

  const sameFile = await (await site.storage.getDirectory()).getFileHandle("f");
  await assert.rejects(sameFile.createWritable(), { name: "NoModificationAllowedError" });
  access.close();

  let wasTold = false;
  db.onversionchange = () => db.close(wasTold = true);
  await asked(site.indexedDB.open("db", 2));
  assert.equal(wasTold, true);
});

Deno.test("a store that cannot move stays whole in memory, and moves at the next try", async () => {
  using t = movable();
  const root = await t.site.storage.getDirectory();
  const handle = await save(root, "f", "kept");
  t.place = t.folder("missing", "store.db");
  assert.throws(() => t.volume.share(), /missing/);
  await save(root, "g", "added");
  assert.deepEqual([t.volume.path, await load(handle)], [undefined, "kept"]);
  t.place = t.path;
  using other = openStore(t.volume.share());
  assert.equal(await load(await (await other.origin(ORIGIN).storage.getDirectory()).getFileHandle("g")), "added");
});

Deno.test("a store leaves memory once it is large, and not for what has been deleted again", async () => {
  using t = movable();
  const root = await t.site.storage.getDirectory();
  for (let count = 0; count < 10; count++) await save(root, "again", pattern(2 * MiB));
  assert.equal(t.volume.path, undefined);
  const large = await save(root, "large", pattern(20 * MiB));
  assert.equal(t.volume.path, t.path);
  assertBytes(await loadBytes(large), pattern(20 * MiB));
});

Deno.test("a store is shared just when it has become large", async () => {
  using t = movable();
  await t.site.locks.request("l", () => {});
  const handle = await (await t.site.storage.getDirectory()).getFileHandle("f", { create: true });
  const stream = await handle.createWritable();
  await stream.write(pattern(17 * MiB));
  assert.equal(t.volume.share(), t.path);
  await stream.close();
  assertBytes(await loadBytes(handle), pattern(17 * MiB));
});

Deno.test("a large store that finds no place for its file takes its writes all the same", async () => {
  using t = movable();
  t.place = t.folder("missing", "store.db");
  const large = await save(await t.site.storage.getDirectory(), "large", pattern(24 * MiB));
  assert.equal(t.volume.path, undefined);
  t.place = t.path;
  t.volume.share();
  assertBytes(await loadBytes(large), pattern(24 * MiB));
});
