// Caches and localStorage as bottles.
import assert from "node:assert/strict";
import { openStore } from "../../../mod.ts";
import { assertBytes, pattern } from "../../support/files.js";
import { fresh, MiB, ORIGIN } from "../../support/stores.js";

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

Deno.test("localStorage keeps any string, and another connection sees it at once", () => {
  using t = fresh();
  using other = openStore(t.path);
  const odd = "\0\x01\ud800\uffff";
  Object.assign(t.site.localStorage, { "": "", [odd]: odd });
  assert.deepEqual({ ...other.origin(ORIGIN).localStorage }, { "": "", [odd]: odd });
  assert.equal(other.origin("https://other.example").localStorage.length, 0);
});

Deno.test("localStorage and sessionStorage hold 5 MiB of characters, and go with the site's data", async () => {
  using t = fresh();
  for (const storage of [t.site.localStorage, t.site.sessionStorage]) {
    storage.setItem("a", "x".repeat(5 * MiB - 1));
    assert.throws(() => storage.setItem("b", ""), { name: "QuotaExceededError" });
  }
  assert.deepEqual(await details(t.site), { localStorage: 5 * MiB });
  await t.site.applyHeaders({ "Clear-Site-Data": '"storage"' });
  assert.deepEqual([t.site.localStorage.length, t.site.sessionStorage.length], [0, 0]);
});
