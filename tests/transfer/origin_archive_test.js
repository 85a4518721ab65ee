// The archive of a whole origin.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fs from "node:fs";
import { Shelf } from "../../lib/buckets/mod.ts";
import { readRegistrations, saveRegistration } from "../../lib/records/mod.ts";
import { sites } from "../../lib/web/mod.ts";
import { openStore } from "../../mod.ts";
import { getSharedStorage, readSharedStorage } from "../../shared_storage.ts";
import { exportOrigin, exportTar, importOrigin } from "../../transfer.ts";
import { load, save } from "../conformance/helpers.js";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { handleTree, pattern } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { originfs, output } from "../support/processes.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const OTHER = "https://copy.example";
const APPLE_DOUBLE = Uint8Array.of(0, 5, 0x16, 7, 1);
const bytesOf = async (stream) => Buffer.from(await new Response(stream).arrayBuffer());
const shelfOf = (site) => sites.of(site).shelf;

function plainValue() {
  const shared = { big: 2n ** 70n, when: new Date(NaN), odd: "\ud800", long: "x".repeat(20_000) };
  const value = { tags: ["a", "b"], shared, map: new Map([[shared, new Set([/x/gu, -0])]]), bytes: pattern(2 * MiB) };
  return Object.assign(value, { self: value });
}

/** Gives a site something of every kind. */
async function fill(site) {
  const root = await site.storage.getDirectory();
  await save(await root.getDirectoryHandle("résumé\n", { create: true }), "a.txt", "text");
  await save(root, "._a", APPLE_DOUBLE);
  const db = await oneStore(
    site,
    { autoIncrement: true },
    (store) => store.createIndex("t", "tags", { multiEntry: true }),
  );
  const key = await crypto.subtle.importKey("raw", pattern(16), "AES-GCM", true, ["encrypt"]);
  const file = new File([pattern(3 * MiB)], "f.bin", { type: "a/b", lastModified: 5 });
  await writing(db, (store) => {
    store.add(plainValue());
    store.add({ file, empty: new Blob([]), blob: new Blob(["blob"]), key, root });
    store.add("deleted");
    store.delete(3);
    store.add("by its key", [new Date(1), Uint8Array.of(1), "k", -Infinity]);
  });
  db.close();
  const bucket = await site.storageBuckets.open("inbox", { quota: 9 * MiB, durability: "strict", expires: 4e12 });
  (await oneStore(bucket, { keyPath: ["a", "b"] }, (store) => store.add({ a: 1, b: 2 }), "mail")).close();
  await site.caches.open("z");
  const cache = await site.caches.open("a");
  await cache.put(`${ORIGIN}/z`, new Response(pattern(MiB + 1), { status: 201 }));
  for (const lang of ["en", "de"]) {
    await cache.put(
      new Request(`${ORIGIN}/a`, { headers: { lang } }),
      new Response(lang, { headers: { vary: "lang" } }),
    );
  }
  await cache.put("https://cdn.example/none", new Response(null, { status: 204 }));
  site.localStorage.setItem("\ud800", "é\0");
  await getSharedStorage(site).set("k", "v");
  const active = { scriptUrl: `${ORIGIN}/sw.js`, type: "classic", scripts: [[`${ORIGIN}/sw.js`, "// code"]] };
  const registration = {
    scope: `${ORIGIN}/`,
    edition: `${Math.random()}`,
    updateViaCache: "imports",
    settings: {},
    active,
  };
  saveRegistration(shelfOf(site), shelfOf(site).bucket("buckets/inbox"), registration);
}

async function assertFilled(site) {
  const { origin } = site;
  const root = await site.storage.getDirectory();
  assert.equal(await load(await (await root.getDirectoryHandle("résumé\n")).getFileHandle("a.txt")), "text");
  assert.equal((await (await root.getFileHandle("._a")).getFile()).size, APPLE_DOUBLE.length);

  const db = await asked(site.indexedDB.open("db"));
  const [plain, hosts, keyed] = await asked(reading(db).getAll());
  assert.ok(Number.isNaN(plain.shared.when.getTime()));
  const expected = plainValue();
  expected.shared.when = plain.shared.when;
  assert.deepEqual(plain, expected);
  assert.deepEqual([hosts.file.name, hosts.file.type, hosts.file.lastModified], ["f.bin", "a/b", 5]);
  assert.ok((await bytesOf(hosts.file.stream())).equals(pattern(3 * MiB)));
  assert.deepEqual([await hosts.empty.text(), await hosts.blob.text(), keyed], ["", "blob", "by its key"]);
  assert.deepEqual(new Uint8Array(await crypto.subtle.exportKey("raw", hosts.key)), pattern(16));
  assert.ok(await hosts.root.isSameEntry(root));
  assert.deepEqual(await asked(reading(db).index("t").getAllKeys("b")), [1]);
  const adding = db.transaction("s", "readwrite");
  assert.equal(await asked(adding.objectStore("s").add("next")), 4);
  adding.abort();
  db.close();

  const bucket = await site.storageBuckets.open("inbox");
  const policies = [(await bucket.estimate()).quota, await bucket.durability(), await bucket.expires()];
  assert.deepEqual(policies, [9 * MiB, "strict", 4e12]);
  const mail = await asked(bucket.indexedDB.open("mail"));
  assert.deepEqual(await asked(reading(mail).getAllKeys()), [[1, 2]]);
  mail.close();

  assert.deepEqual(await site.caches.keys(), ["z", "a"]);
  const cache = await site.caches.open("a");
  const urls = [`${origin}/z`, `${origin}/a`, `${origin}/a`, "https://cdn.example/none"];
  assert.deepEqual((await cache.keys()).map(({ url }) => url), urls);
  assert.ok((await bytesOf((await cache.match(`${origin}/z`)).body)).equals(pattern(MiB + 1)));
  assert.equal(await (await cache.match(new Request(`${origin}/a`, { headers: { lang: "de" } }))).text(), "de");
  assert.equal((await cache.match("https://cdn.example/none")).body, null);
  assert.equal(site.localStorage.getItem("\ud800"), "é\0");
  assert.deepEqual([...readSharedStorage(site)], [["k", "v"]]);
  const [{ scope, bucket: home, active }] = readRegistrations(shelfOf(site), () => true).wanted;
  assert.deepEqual([scope, home, active.scripts], [`${origin}/`, "buckets/inbox", [[`${origin}/sw.js`, "// code"]]]);
}

Deno.test("an archive carries all of an origin, also to another's name, and back to the same bytes", async () => {
  using t = fresh();
  await fill(t.site);
  const archive = await bytesOf(exportOrigin(t.site));
  const copy = t.store.origin(OTHER);
  const { files, records, skipped } = await importOrigin(copy, archive);
  assert.deepEqual({ files, records, skipped }, { files: 2, records: 11, skipped: [] });
  await assertFilled(copy);

  using elsewhere = openStore(":memory:");
  const again = elsewhere.origin(ORIGIN);
  await importOrigin(again, exportOrigin(copy, { gzip: true }));
  assert.ok((await bytesOf(exportOrigin(again))).equals(archive));
});

Deno.test("the same data gives the same bytes, however it came to be", async () => {
  const archives = [];
  for (const names of [["a", "b"], ["b", "gone", "a"]]) {
    using t = fresh();
    const db = await oneStore(t.site, undefined, (store) => {
      for (const name of names) store.createIndex(name, name);
      if (names.includes("gone")) store.deleteIndex("gone");
    });
    for (const name of names) {
      await writing(db, (store) => store.put({ [name]: 1 }, name));
      t.site.localStorage.setItem(name, name);
    }
    await writing(db, (store) => store.delete("gone"));
    t.site.localStorage.removeItem("gone");
    db.close();
    await new Promise((resolve) => setTimeout(resolve, 5));
    archives.push(await bytesOf(exportOrigin(t.site, { gzip: true })));
  }
  assert.ok(archives[0].equals(archives[1]));
});

Deno.test("an import replaces what has the same names, and later entries of a cache come after its own", async () => {
  using t = fresh();
  await fill(t.site);
  const archive = await bytesOf(exportOrigin(t.site));
  const db = await asked(t.site.indexedDB.open("db"));
  await writing(db, (store) => store.put("newer", 0));
  await (await t.site.caches.open("a")).put(`${ORIGIN}/newer`, new Response(""));
  await assert.rejects(importOrigin(t.site, archive), { name: "NoModificationAllowedError", message: /"db" is open/ });
  db.close();
  await t.site.indexedDB.databases();
  await importOrigin(t.site, archive);
  await assertFilled(t.site);
  const cache = await t.site.caches.open("a");
  await cache.put(`${ORIGIN}/0`, new Response(""));
  assert.equal((await cache.keys()).at(-1).url, `${ORIGIN}/0`);
});

Deno.test("an export is of one moment, whatever is written while it is read", async () => {
  using t = fresh();
  await fill(t.site);
  const pieces = [];
  for await (const piece of exportOrigin(t.site)) {
    if (pieces.push(piece) === 1) await t.site.clear();
  }
  await importOrigin(t.site, Buffer.concat(pieces));
  await assertFilled(t.site);
});

Deno.test("a damaged archive, or one past the quota, is refused and leaves nothing behind", async () => {
  using t = fresh();
  await fill(t.site);
  const archive = await bytesOf(exportOrigin(t.site));
  const changed = (from, to) => Buffer.from(archive.toString("latin1").replace(from, to), "latin1");
  const partAt = (number) => archive.indexOf(`.originfs/records/opfs/0000000${number}-`);
  const withoutPart = (from, to) => Buffer.concat([archive.subarray(0, from), archive.subarray(to)]);
  const faulty = [
    [changed("by its key", "by its keY"), /does not match its checksum/],
    [withoutPart(partAt(2), partAt(3)), /a part is missing before/],
    [Buffer.concat([archive.subarray(0, partAt(7)), Buffer.alloc(1024)]), /its bytes end too soon/],
    [changed(`"originfs":1`, `"originfs":2`), /version 2, which needs a newer originfs/],
    [changed(`"originfs":1`, `"originfs"!1`), /about\.json is malformed/],
    [archive.subarray(0, 3 * MiB), /not a whole tar/],
  ];
  using empty = fresh({ quota: 50 * MiB });
  for (const [bytes, message] of faulty) {
    await assert.rejects(importOrigin(empty.site, bytes), { name: "TypeError", message });
  }
  using small = fresh({ quota: 4 * MiB });
  await assert.rejects(importOrigin(small.site, archive), { name: "QuotaExceededError" });
  for (const { site } of [empty, small]) assert.deepEqual(Shelf.all(shelfOf(site).volume), []);
});

Deno.test("a bucket that has expired since is named, and a tar of a directory is told from an origin's", async () => {
  using t = fresh();
  await fill(t.site);
  using later = fresh({ now: () => 5e12 });
  const { ignored } = await importOrigin(later.site, exportOrigin(t.site));
  assert.deepEqual(ignored, ["records", "files"].map((what) => `The ${what} of "buckets/inbox" have expired`));
  await assert.rejects(importOrigin(later.site, exportTar(t.site, "opfs")), /is not in a root's folder/);
});

testWith(["tar"], "the command's tar of an origin or of a store is such an archive, also unpacked", async () => {
  using t = fresh();
  await fill(t.site);
  const plain = t.store.origin("https://plain.example", { topLevelSite: "https://top.example" });
  await save(await plain.storage.getDirectory(), "only.txt", "files");
  const succeeds = (...args) => {
    const { status, stdout, stderr } = originfs(args, { cwd: t.folder() });
    assert.deepEqual([status, stderr], [0, ""]);
    return stdout;
  };
  assert.match(succeeds("export", t.path, ORIGIN, "origin.tar"), /^Exported 2 files and 11 records/);
  assert.ok(fs.readFileSync(t.folder("origin.tar")).equals(await bytesOf(exportOrigin(t.site))));
  assert.equal(JSON.parse(succeeds("export", t.path, "store.tgz", "--json")).files, 3);
  succeeds("export", t.path, plain.origin, "plain.tar", "--top-level-site", "https://top.example");
  assert.equal(output("tar", ["-tf", t.folder("plain.tar")]), "opfs/\nopfs/only.txt\n");
  fs.mkdirSync(t.folder("unpacked"));
  output("tar", ["-xf", t.folder("origin.tar"), "-C", t.folder("unpacked")]);

  succeeds("import", "whole.db", "store.tgz");
  succeeds("import", "parts.db", "plain.tar");
  succeeds("import", "parts.db", "unpacked");
  succeeds("import", "parts.db", "origin.tar", OTHER);
  for (const name of ["whole.db", "parts.db"]) {
    using store = openStore(t.folder(name));
    await assertFilled(store.origin(ORIGIN));
    if (name === "parts.db") await assertFilled(store.origin(OTHER));
    const embedded = store.origin(plain.origin, { topLevelSite: "https://top.example" });
    assert.deepEqual(await handleTree(await embedded.storage.getDirectory()), { "only.txt": "files" });
  }
  const missing = originfs(["import", t.folder("parts.db"), t.folder("store.tgz"), OTHER]);
  assert.match(missing.stderr, /has nothing for https:\/\/copy\.example, only for https:\/\/example\.com/);
});

testWith(["tar"], "an archive that was packed again arrives whole, or its order is named as the cause", async () => {
  using t = fresh();
  t.site.localStorage.setItem("user", "me");
  const bucket = await t.site.storageBuckets.open("inbox", { quota: MiB });
  await save(await bucket.getDirectory(), "a.txt", "text");
  fs.writeFileSync(t.folder("origin.tar"), await bytesOf(exportOrigin(t.site)));
  output("tar", ["-xf", t.folder("origin.tar"), "-C", t.folder()]);
  const packed = (...names) => {
    output("tar", ["-cf", t.folder("again.tar"), "-C", t.folder(), ...names]);
    return t.folder("again.tar");
  };
  const [about, records] = [".originfs/about.json", ".originfs/records"];
  const copy = t.store.origin(OTHER);
  for (const order of [[records, about, "buckets"], ["buckets", about, records]]) {
    await assert.rejects(importOrigin(copy, packed(...order)), /out of order.*unpack it and import the folder/);
    assert.match(originfs(["import", t.path, t.folder("again.tar")]).stderr, /unpack it and import the folder/);
  }
  assert.deepEqual(await copy.storageBuckets.keys(), []);

  const attributes = ["._.originfs", ".originfs/._about.json", `${records}/opfs/._00000001`];
  for (const name of attributes) fs.writeFileSync(t.folder(name), APPLE_DOUBLE);
  await importOrigin(copy, packed(attributes[0], attributes[1], about, records, "buckets"));
  assert.equal(copy.localStorage.getItem("user"), "me");
  assert.equal((await (await copy.storageBuckets.open("inbox")).estimate()).quota, MiB);
});

Deno.test("an empty store's archive imports, a partition is named, and JSON is never mixed with an archive", async () => {
  using t = fresh();
  assert.equal(originfs(["export", t.path, t.folder("empty.tar")]).status, 0);
  assert.match(originfs(["import", t.path, t.folder("empty.tar")]).stdout, /^Imported 0 files/);

  t.store.origin(ORIGIN, { topLevelSite: "https://top.example" }).localStorage.setItem("a", "b");
  assert.equal(originfs(["export", t.path, t.folder("store.tar")]).status, 0);
  await assert.rejects(importOrigin(t.site, t.folder("store.tar")), /only for \S+ under https:\/\/top\.example/);
  assert.equal(originfs(["import", t.path, t.folder("store.tar"), "--top-level-site", OTHER]).status, 2);

  const { status, stdout } = originfs(["export", t.path, "-", "--json"]);
  assert.deepEqual([status, JSON.parse(stdout).error.code], [2, "usage"]);
});
