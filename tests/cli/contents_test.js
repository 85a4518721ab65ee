// The commands that show databases, records, caches, localStorage, service workers and checkpoints.
// One Node: each command is a new process.
import assert from "node:assert/strict";
import { saveRegistration } from "../../lib/records/mod.ts";
import { sites } from "../../lib/web/mod.ts";
import { oneStore, writing } from "../support/databases.js";
import { assertBytes, pattern, save } from "../support/files.js";
import { originfs } from "../support/processes.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const TOP = "https://news.example";
const ESCAPE = "\x1b[2J\x9b\u202e";
const HOME = { origin: ORIGIN, topLevelSite: null, root: "opfs" };

function ok(args, options) {
  const { status, stdout, stderr } = originfs(args, options);
  assert.equal(status, 0, `${args.join(" ")}: ${stderr}`);
  return stdout;
}

const json = (...args) => JSON.parse(ok([...args, "--json"]));
const codeOf = (...args) => JSON.parse(originfs([...args, "--json"]).stdout).error.code;

Deno.test("databases are listed with their stores, indexes and counts, in buckets and partitions too", async () => {
  using t = fresh();
  const bucket = await t.store.origin(ORIGIN, { topLevelSite: TOP }).storageBuckets.open("inbox");
  const db = await oneStore(bucket, { keyPath: "id" }, (s) => s.createIndex("tags", "tags", { multiEntry: true }), "");
  await writing(db, (store) => store.put({ id: 1, tags: ["b", "a"] }));
  const indexes = [{ name: "tags", keyPath: "tags", unique: false, multiEntry: true, count: 2 }];
  const stores = [{ name: "s", keyPath: "id", autoIncrement: false, count: 1, indexes }];
  assert.deepEqual(json("databases", t.path), [
    { origin: ORIGIN, topLevelSite: TOP, root: "buckets/inbox", name: "", version: 1, stores },
  ]);
  assert.match(ok(["databases", t.path]), /object store "s": 1 record, key path "id"\n +index "tags": 2 keys/);
  const records = ["records", t.path, `${ORIGIN}/buckets/inbox`, "", "s", "--top-level-site", TOP];
  assert.equal(ok([...records, "--index", "tags", "--key", "b"]), `"b"  1  {"id":1,"tags":["b","a"]}\n`);
});

Deno.test("records are selected by key, range and limit, and a Blob gives its bytes", async () => {
  using t = fresh();
  const db = await oneStore(t.site);
  await writing(db, (store) => {
    for (let key = 0; key < 100; key++) store.put(key, key);
    store.put([new Blob(["first"]), new File([pattern(2 * MiB)], "f", { lastModified: 5 })], [new Date(0), "a"]);
  });
  const records = ["records", t.path, ORIGIN, "db", "s"];
  const keys = (...options) => json(...records, ...options).map(({ key }) => key);
  assert.equal(keys().length, 101);
  assert.deepEqual(keys("--from", "8", "--to", "10"), [8, 9, 10]);
  assert.deepEqual(keys("--from", "50", "--limit", "2"), [50, 51]);
  const [{ key, value }] = json(...records, "--from", "text");
  assert.deepEqual(value[1], {
    $type: "File",
    value: { size: 2 * MiB, type: "", name: "f", lastModified: 5, blob: 1 },
  });
  assertBytes(ok([...records, "--key", JSON.stringify(key), "--blob", "1"], { encoding: "buffer" }), pattern(2 * MiB));
  assert.deepEqual(json(...records, "--key", JSON.stringify(key), "--blob", "0"), { size: 5, base64: btoa("first") });
  assert.equal(codeOf(...records, "--key", "500"), "not-found");
  assert.equal(codeOf(...records, "--key", "{}"), "usage");
});

Deno.test("caches give their entries, headers and bodies", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  await cache.put(`${ORIGIN}/a`, new Response(pattern(70_000), { status: 201, headers: { "x-note": "hello" } }));
  assert.deepEqual(json("caches", t.path), [{ ...HOME, name: "v1", count: 1, bytes: 70_000 }]);
  const [{ url, size, response }] = json("caches", t.path, ORIGIN, "v1");
  assert.deepEqual([url, size, response.status], [`${ORIGIN}/a`, 70_000, 201]);
  assert.match(ok(["caches", t.path, ORIGIN, "v1", "/a"]), /< x-note: hello/);
  assertBytes(ok(["caches", t.path, ORIGIN, "v1", "/a", "--body"], { encoding: "buffer" }), pattern(70_000));
  assert.equal(codeOf("caches", t.path, ORIGIN, "v1", "/b"), "not-found");
});

Deno.test("localStorage and registrations are listed, and stored text has no control characters", async () => {
  using t = fresh();
  t.site.localStorage.setItem(ESCAPE, ESCAPE);
  await t.site.caches.open(ESCAPE);
  await writing(await oneStore(t.site), (store) => store.put({ [ESCAPE]: new Error(ESCAPE) }, ESCAPE));
  const { shelf } = sites.of(t.site);
  const active = { scriptUrl: `${ORIGIN}/sw.js`, type: "classic", scripts: [[`${ORIGIN}/sw.js`, ""]] };
  const registration = { scope: `${ORIGIN}/${ESCAPE}`, updateViaCache: "imports", settings: {} };
  saveRegistration(shelf, shelf.bucket("opfs"), { ...registration, edition: "1", active });
  assert.deepEqual(json("local-storage", t.path, ORIGIN), [{ key: ESCAPE, value: ESCAPE }]);
  assert.equal(codeOf("local-storage", t.path, ORIGIN, "missing"), "not-found");
  assert.deepEqual(json("service-workers", t.path), [
    { ...HOME, ...registration, active: { ...active, scripts: [active.scriptUrl] }, waiting: null },
  ]);
  for (const [name, ...rest] of [["local-storage"], ["caches"], ["service-workers"], ["records", "db", "s"]]) {
    const text = ok([name, t.path, ORIGIN, ...rest]);
    assert.match(text, /\\u001b\[2J\\u009b\\u202e/);
    assert.ok(!text.includes("\x1b"));
  }
});

Deno.test("checkpoints are listed across origins, and bytes that only they keep are counted once", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  await save(root, "gone", pattern(MiB));
  await save(root, "live", pattern(4 * MiB));
  await t.site.checkpoints.create("older");
  await t.site.checkpoints.create("newer");
  await root.removeEntry("gone");
  await t.store.origin(ORIGIN, { topLevelSite: TOP }).checkpoints.create("embedded");
  const all = json("checkpoint", "list", t.path);
  assert.deepEqual(all.map(({ name, topLevelSite, disk }) => [name, topLevelSite, Math.round(disk / MiB)]), [
    ["older", null, 0],
    ["newer", null, 1],
    ["embedded", TOP, 0],
  ]);
  assert.match(ok(["checkpoint", "list", t.path]), /3 checkpoints, keeping 1.0 MiB of disk/);
});
