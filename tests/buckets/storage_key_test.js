// Origins and partitions.
import assert from "node:assert/strict";
import { PERSISTENT } from "../../mod.ts";
import { handleTree, put, save } from "../support/files.js";
import { fresh, ORIGIN } from "../support/stores.js";

const NEWS = "https://news.example";
const filesOf = async (storage) => handleTree(await storage.getDirectory());

Deno.test("storage is partitioned by scheme and registrable domain, private suffixes included", () => {
  using t = fresh();
  const cases = [
    ["https://a.example.com", "https://b.example.com:8443/page", null],
    ["https://example.com", "http://example.com", "http://example.com"],
    ["https://a.co.uk", "https://www.b.co.uk", "https://b.co.uk"],
    ["https://a.github.io", "https://x.b.github.io", "https://b.github.io"],
    ["http://localhost:1", "http://localhost:2", null],
    ["http://127.0.0.1", "http://127.1.0.1", "http://127.1.0.1"],
    ["https://example.com", "chrome-extension://id/x", "chrome-extension://id"],
  ];
  for (const [origin, topLevelSite, expected] of cases) {
    assert.equal(t.store.origin(origin, { topLevelSite }).topLevelSite, expected);
  }
  assert.throws(() => t.store.origin(ORIGIN, { topLevelSite: "" }), TypeError);
});

Deno.test("a partition has its own files, quota and buckets", async () => {
  using t = fresh({ quota: 1000 });
  const embedded = t.store.origin(ORIGIN, { topLevelSite: NEWS });
  await save(await t.site.storage.getDirectory(), "first", "x".repeat(800));
  await save(await embedded.storage.getDirectory(), "third", "y".repeat(700));
  await embedded.storageBuckets.open("b");
  assert.deepEqual([Object.keys(await filesOf(embedded.storage)), await t.site.storageBuckets.keys()], [["third"], []]);
  assert.deepEqual(t.store.origins().map(({ topLevelSite, usage }) => [topLevelSite, usage]), [[null, 960], [
    NEWS,
    860,
  ]]);
});

const BASE = `filesystem:${ORIGIN}/temporary`;

Deno.test("an origin is normalized from any URL that has it", () => {
  using t = fresh();
  const same = ["https://Example.com:443/page?q#h", "blob:https://example.com/id", `${BASE}/x`, new URL(ORIGIN)];
  for (const url of same) assert.equal(t.store.origin(url).origin, ORIGIN);
});

Deno.test("origins that differ in scheme, host or port have separate files", async () => {
  using t = fresh();
  const distinct = [
    ORIGIN,
    "http://example.com",
    `${ORIGIN}:8443`,
    "file:///a/b.html",
    "chrome-extension://id/x",
    "http://[::1]:80",
  ];
  for (const url of distinct) await put((await t.store.origin(url).requestFileSystem(PERSISTENT)).root, "who", url);
  for (const url of distinct) {
    const site = t.store.origin(url);
    assert.equal(await (await site.fetch(`filesystem:${site.origin}/persistent/who`)).text(), url);
  }
});

Deno.test("a URL with an opaque origin is a SecurityError", () => {
  using t = fresh();
  for (const url of ["data:text/plain,x", "null", "blob:null/id", "about:blank"]) {
    assert.throws(() => t.store.origin(url), { name: "SecurityError" });
  }
});

Deno.test("an origin that is no URL is a TypeError", () => {
  using t = fresh();
  for (const url of ["example.com", "", 5, null]) assert.throws(() => t.store.origin(url), TypeError);
});
