// What IndexedDB does beyond the standard's own tests: quota, buckets, other processes, large data and damage.
import assert from "node:assert/strict";
import fc from "fast-check";
import { decodeKey, encodeKey } from "../../../lib/databases/keys.ts";
import { openStore } from "../../../mod.ts";
import { exportStorageState, importStorageState } from "../../../transfer.ts";
import { asked, ended, fired, oneStore, reading, writing } from "../../support/databases.js";
import { assertBytes, load, pattern, save } from "../../support/files.js";
import { originfs, startScript } from "../../support/processes.js";
import { holds } from "../../support/properties.js";
import { connect } from "../../support/sqlite.js";
import { fresh, MiB, ORIGIN, scratch } from "../../support/stores.js";

const usage = async (site) => (await site.storage.estimate()).usage;
const byTag = (store) => store.createIndex("tag", "tag");

Deno.test("keys sort as their numbers and strings do, and come back as they were", () => {
  const text = fc.array(fc.constantFrom(..."\0\x01\x02\x03a\ud7fd\ud7fe\ud7ff\uffff", "\ud800")).map((units) =>
    units.join("")
  );
  const number = fc.double({ noNaN: true }).map((value) => value + 0);
  return holds(2000, fc.oneof(fc.tuple(number, number), fc.tuple(text, text)), ([a, b]) => {
    assert.deepEqual([encodeKey(a) < encodeKey(b), decodeKey(encodeKey([a, [b]]))], [a < b, [a, [b]]]);
  });
});

Deno.test("any value comes back as a structured clone", async () => {
  using t = fresh();
  const db = await oneStore(t.site);
  const kinds = {
    withBigInt: true,
    withDate: false,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withSparseArray: true,
  };
  await holds(300, fc.anything({ ...kinds, stringUnit: "binary" }), async (value) => {
    await writing(db, (store) => void store.put(value, 1));
    assert.deepEqual(await asked(reading(db).get(1)), structuredClone(value));
  });
});

Deno.test("a key that cannot be extracted still works after it has been stored", async () => {
  using t = fresh();
  const db = await oneStore(t.site);
  const algorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };

  const made = await crypto.subtle.generateKey(algorithm, false, ["sign", "verify"]);
  await writing(db, (store) => void store.put(made, 1));
  const { privateKey } = await asked(reading(db).get(1));
  const signature = await crypto.subtle.sign(algorithm, privateKey, pattern(9));
  assert.deepEqual([
    privateKey.extractable,
    await crypto.subtle.verify(algorithm, made.publicKey, signature, pattern(9)),
  ], [false, true]);
});

Deno.test("a large Blob stays readable after its record is deleted, and costs no quota then", async () => {
  using t = fresh();
  const db = await oneStore(t.site);
  const before = await usage(t.site);
  await writing(db, (store) => void store.put([new Blob(["a"]), new File([pattern(9 * MiB)], "f")], 1));
  const [small, file] = await asked(reading(db).get(1));
  await writing(db, (store) => void store.delete(1));
  assertBytes(new Uint8Array(await file.arrayBuffer()), pattern(9 * MiB));
  assert.deepEqual([await small.text(), file.name, await usage(t.site)], ["a", "f", before]);
});

Deno.test("a handle of another origin is refused at once", async () => {
  using t = fresh();
  const foreign = await t.store.origin("https://other.example").storage.getDirectory();
  await writing(await oneStore(t.site), (store) => {
    assert.throws(() => store.put(foreign, 1), { name: "DataCloneError", message: /another origin/ });
  });
});

Deno.test("a key or a value past a limit is refused at once, and one within it is stored", async () => {
  using t = fresh();
  const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 0);
  await writing(await oneStore(t.site), (store) => {
    assert.throws(() => store.put(nested(100_001), 1), { name: "DataCloneError", message: /100000 deep/ });
    assert.throws(() => store.put(1, nested(100_000)), { name: "DataError", message: /2000 deep/ });
    assert.throws(() => store.put(1, "k".repeat(2 * MiB)), { name: "DataError", message: /at most/ });
    store.put(nested(100_000), nested(1990));
  });
});

Deno.test("a transaction too large for memory reads its own changes, and takes effect whole or not at all", async () => {
  using t = fresh();
  const db = await oneStore(t.site, { keyPath: "id" }, byTag);
  const fill = (store, tag) => Array.from({ length: 15_000 }, (_, id) => store.put({ id, tag }));
  const counts = (store) => Promise.all(["old", "new"].map((tag) => asked(store.index("tag").count(tag))));
  await writing(db, (store) => void fill(store, "old"));
  const before = await usage(t.site);
  for (const [outcome, expected] of [["abort null", [15_000, 0]], ["complete", [0, 14_000]]]) {
    const end = await writing(db, async (store) => {
      fill(store, "new");
      for (let id = 0; id < 1000; id++) store.delete(id);
      assert.deepEqual(await counts(store), [0, 14_000]);
      if (outcome !== "complete") store.transaction.abort();
    });
    assert.deepEqual([end, await counts(reading(db))], [outcome, expected]);
    assert.ok(outcome === "complete" ? await usage(t.site) < before : await usage(t.site) === before);
  }
});

for (const [size, count] of [[100, 30_000], [2 * MiB, 1], [600_000, 3]]) {
  Deno.test(`${count} values of ${size} bytes past the quota leave nothing`, async () => {
    using t = fresh({ quota: MiB });
    const db = await oneStore(t.site);
    const before = await usage(t.site);
    const end = await writing(
      db,
      (store) => void Array.from({ length: count }, (_, key) => store.put(pattern(size), key)),
    );
    assert.deepEqual([end, await asked(reading(db).count()), await usage(t.site)], [
      "abort QuotaExceededError",
      0,
      before,
    ]);
  });
}

Deno.test("a database is counted, partitioned, kept from eviction while open, and then evicted", async () => {
  using t = fresh({ capacity: 50_000 });
  const db = await oneStore(t.site);
  await writing(db, (store) => void store.put(pattern(40_000), 1));
  assert.deepEqual((await t.site.storage.estimate()).usageDetails, { indexedDB: await usage(t.site) });
  assert.deepEqual(await t.store.origin(ORIGIN, { topLevelSite: "https://top.example" }).indexedDB.databases(), []);
  const other = await t.store.origin("https://other.example").storage.getDirectory();
  await save(other, "a", pattern(20_000));
  assert.equal((await t.site.indexedDB.databases()).length, 1);
  db.close();
  await save(other, "b", "more");
  assert.deepEqual(await t.site.indexedDB.databases(), []);
});

Deno.test("clearing the origin through another connection closes a database", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const db = await oneStore(t.site);
  await using _alive = startScript(() => new Promise((resolve) => setTimeout(resolve, 60_000)));
  await Promise.all([fired(db, "close"), other.origin(ORIGIN).clear()]);
  assert.throws(() => reading(db), { name: "InvalidStateError" });
});

Deno.test("another process's connection hears of an upgrade, and blocks it until it dies", async () => {
  using t = fresh();
  await using child = startScript(({ openStore }, path) => {
    const request = openStore(path).origin("https://example.com").indexedDB.open("db", 1);
    request.onsuccess = () => {
      request.result.onversionchange = ({ newVersion }) => console.log(newVersion);
      console.log("open");
    };
    setInterval(() => {}, 1000);
  }, t.path);
  await child.line();
  const request = t.site.indexedDB.open("db", 2);
  const opened = asked(request);
  assert.deepEqual([(await fired(request, "blocked")).oldVersion, await child.line()], [1, "2"]);
  await child.kill();
  assert.equal((await opened).version, 2);
});

Deno.test("four processes increment one record with no lost update", async () => {
  using t = fresh();
  const db = await oneStore(t.site);
  const increment = async ({ openStore, base }, path) => {
    const { asked, oneStore, writing } = await import(new URL("tests/support/databases.js", base));
    const db = await oneStore(openStore(path).origin("https://example.com"));
    for (let i = 0; i < 150; i++) {
      await writing(db, async (store) => store.put((await asked(store.get(1)) ?? 0) + 1, 1));
    }
  };
  const statuses = await Promise.all([1, 2, 3, 4].map(() => startScript(increment, t.path).ended));
  assert.deepEqual([statuses, await asked(reading(db).get(1))], [[0, 0, 0, 0], 600]);
});

Deno.test("a damaged record is an error, which check finds too", async () => {
  using folder = scratch();
  using store = openStore(folder("store.db"));
  const db = await oneStore(store.origin(ORIGIN));
  await writing(db, (store) => void store.put(41, 1));
  const raw = connect(folder("store.db"));
  raw.exec("UPDATE records SET value = x'042a' WHERE value = x'0429'");
  raw.close();
  await assert.rejects(asked(reading(db).get(1)), { name: "NotReadableError" });
  assert.match(originfs(["check", folder("store.db")]).stdout, /checksum/);
});

Deno.test("a read-only store reads a database, and refuses to change it", async () => {
  using t = fresh();
  await writing(await oneStore(t.site), (store) => void store.put("a", 1));
  using reader = openStore(t.path, { readOnly: true });
  const db = await oneStore(reader.origin(ORIGIN));
  assert.deepEqual([await asked(reading(db).get(1)), await writing(db, (store) => void store.put("b", 1))], [
    "a",
    "abort ReadOnlyError",
  ]);
});

Deno.test("a storage access handle gives only what was asked for, while the grant lasts", async () => {
  using t = fresh({ allowStorageAccess: () => true });
  await oneStore(t.site);
  const embedded = t.store.origin(ORIGIN, { topLevelSite: "https://top.example" });
  const handle = await embedded.requestStorageAccess({ indexedDB: true });
  assert.equal((await handle.indexedDB.databases()).length, 1);
  assert.throws(() => handle.localStorage, { name: "SecurityError" });
  t.store.revokeStorageAccess(t.store.storageAccessGrants()[0]);
  assert.throws(() => handle.indexedDB.open("db"), { name: "NotAllowedError" });
});

Deno.test("ls and du know databases and caches", async () => {
  using t = fresh();
  await oneStore(t.site);
  await t.site.caches.open("v1");
  assert.equal(originfs(["ls", t.path, ORIGIN]).stdout, `opfs/\ndatabase "db", version 1\ncache "v1"\n`);
  assert.equal(JSON.parse(originfs(["du", "--json", t.path]).stdout)[0].usage, await usage(t.site));
});

Deno.test("a storage state carries localStorage and IndexedDB when asked, and an import is all or nothing", async () => {
  using from = fresh();
  using to = fresh();
  const value = { tag: new Date(5), bytes: Uint16Array.of(1), map: new Map([[1n, new Set([undefined])]]), list: [NaN] };
  value.self = value;
  await writing(await oneStore(from.site, undefined, byTag), (store) => void store.put(value, [1, "a"]));
  await save(await from.site.storage.getDirectory(), "f", "text");
  from.site.localStorage.setItem("k", "v");
  assert.deepEqual(Object.keys((await exportStorageState(from.store)).origins[0]), ["origin", "localStorage", "opfs"]);
  const state = JSON.parse(JSON.stringify(await exportStorageState(from.store, { records: true })));

  const broken = structuredClone(state);
  broken.origins[0].indexedDB[0].stores[0].records.push({ key: null, value: 1 });
  await assert.rejects(importStorageState(to.store, broken, { records: true }), {
    name: "TypeError",
    message: /"db" is malformed/,
  });
  assert.equal(await usage(to.site), 0);
  await importStorageState(to.store, state, { records: true });
  const store = reading(await oneStore(to.site));
  assert.deepEqual(await asked(store.index("tag").get(new Date(5))), value);
  await ended(store.transaction);
  assert.deepEqual([
    to.site.localStorage.k,
    await load(await (await to.site.storage.getDirectory()).getFileHandle("f")),
  ], ["v", "text"]);
  await assert.rejects(importStorageState(to.store, state, { records: true }), { name: "NoModificationAllowedError" });
});
