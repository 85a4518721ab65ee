// Caches: long bodies, and their quota.
import assert from "node:assert/strict";
import { assertBytes, pattern } from "../../support/files.js";
import { recordsScanned } from "../../support/measures.js";
import { fresh, MiB } from "../../support/stores.js";

const details = async (site) => (await site.storage.estimate()).usageDetails;

Deno.test("a long body streams in and out, also after its entry has been replaced", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  await cache.put("/video", new Response(new Blob([pattern(9 * MiB)]).stream()));
  const response = await cache.match("/video");
  await cache.put("/video", new Response("short"));
  assertBytes(new Uint8Array(await response.arrayBuffer()), pattern(9 * MiB));
  assert.ok((await details(t.site)).caches < 1000);
});

Deno.test("a put past the quota keeps the old entry, and stops reading its body", async () => {
  using t = fresh({ quota: 3 * MiB });
  const cache = await t.site.caches.open("v1");
  await cache.put("/a", new Response("old"));
  const before = await details(t.site);
  const endless = new ReadableStream({ pull: (controller) => controller.enqueue(pattern(100_000)) });
  await assert.rejects(cache.put("/a", new Response(endless)), { name: "QuotaExceededError" });
  assert.deepEqual([await (await cache.match("/a")).text(), await details(t.site)], ["old", before]);
});

Deno.test("deleting a cache frees its quota at once, while its object goes on working", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  await cache.put("/a", new Response("a"));
  await t.site.caches.delete("v1");
  await cache.put("/b", new Response("b"));
  assert.deepEqual([(await cache.keys()).length, await details(t.site), await t.site.caches.match("/a")], [
    2,
    {},
    undefined,
  ]);
});

Deno.test("has(), and match() in one cache, do not list the caches", async () => {
  using t = fresh();
  const { caches } = t.site;
  for (let n = 0; n < 100; n++) await caches.open(`cache${n}`);
  await (await caches.open("cache7")).put("/a", new Response("a"));
  const scanned = await recordsScanned(async () => {
    assert.deepEqual([await caches.has("cache7"), await caches.has("cache")], [true, false]);
    assert.equal(await (await caches.match("/a", { cacheName: "cache7" })).text(), "a");
    for (const cacheName of ["cache8", "cache"]) assert.equal(await caches.match("/a", { cacheName }), undefined);
  });
  assert.equal(scanned, 1);
});
