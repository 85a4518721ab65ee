// What `put` stores, and in which order. The answers are Chromium's.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { RecordBatch, StoredCache } from "../../../lib/records/mod.ts";
import { sites } from "../../../lib/web/mod.ts";
import { assertBytes, pattern } from "../../support/files.js";
import { fresh, MiB, ORIGIN } from "../../support/stores.js";

const textAt = async (cache, url) => (await cache.match(url))?.text();

/** A stream of `bytes`, whose every chunk is the same `buffer`. */
function throughOneBuffer(bytes, buffer) {
  let at = 0;
  const pull = (controller) => {
    if (at === bytes.length) return controller.close();
    buffer.set(bytes.subarray(at, at + buffer.length));
    at += buffer.length;
    controller.enqueue(buffer);
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

/** A response whose body comes when `send` is called. */
function lateResponse() {
  let controller;
  const body = new ReadableStream({ start: (given) => void (controller = given) });
  const send = (text) => {
    controller.enqueue(new TextEncoder().encode(text));
    controller.close();
  };
  return { response: new Response(body), send };
}

Deno.test("a stream may use one buffer for all its chunks", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  for (const buffer of [new Uint8Array(1), Buffer.alloc(1), new Uint8Array(100_001), new Uint8Array(MiB + 1)]) {
    const bytes = pattern(3 * buffer.length);
    await cache.put("/a", new Response(throughOneBuffer(bytes, buffer)));
    assertBytes(new Uint8Array(await (await cache.match("/a")).arrayBuffer()), bytes);
  }
});

Deno.test("of two overlapping puts of one URL the later wins, whatever their bodies", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  const sameCache = await t.site.caches.open("v1");
  const bodies = [null, "short", pattern(6 * MiB), new Blob([pattern(2 * MiB), "x", pattern(MiB)])];
  for (const earlier of bodies) {
    for (const later of bodies) {
      await Promise.all([
        cache.put("/a", new Response(earlier, { statusText: "earlier" })),
        sameCache.put("/a", new Response(later, { statusText: "later" })),
      ]);
      assert.deepEqual((await cache.matchAll("/a")).map(({ statusText }) => statusText), ["later"]);
    }
  }
});

Deno.test("overlapping puts are listed in the order of their calls, also when one between them fails", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  const outcomes = await Promise.allSettled([
    cache.put("/long", new Response(pattern(6 * MiB))),
    cache.put("/partial", new Response("", { status: 206 })),
    cache.put("/short", new Response("short")),
  ]);
  assert.deepEqual(outcomes.map(({ status }) => status), ["fulfilled", "rejected", "fulfilled"]);
  assert.deepEqual((await cache.keys()).map(({ url }) => url), [`${ORIGIN}/long`, `${ORIGIN}/short`]);
});

Deno.test("a put that waits for its source holds up no other call, and is stored when its body is whole", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  const { response, send } = lateResponse();
  const slow = cache.put("/a", response);
  await cache.put("/a", new Response("quick"));
  assert.equal(await textAt(cache, "/a"), "quick");
  assert.equal(await cache.delete("/a"), true);
  send("slow");
  await slow;
  assert.equal(await textAt(cache, "/a"), "slow");
});

Deno.test("a delete does not wait for a put", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  const [, wasThere] = await Promise.all([cache.put("/a", new Response("a")), cache.delete("/a")]);
  assert.deepEqual([wasThere, await textAt(cache, "/a")], [false, "a"]);
});

const HEADERS = [["set-cookie", "a=1"], ["set-cookie", "b=2"], ["set-cookie2", "c=3"], ["x-kept", "yes"]];

Deno.test("cookies are not stored with a response", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  await cache.put("/a", new Response(null, { headers: HEADERS }));
  const [{ entry }] = StoredCache.open(sites.of(t.site).shelf.bucket("opfs"), "v1").entries();
  assert.deepEqual(entry.response.headers, [["x-kept", "yes"]]);
});

Deno.test("the cookies that an earlier release stored are not shown", async () => {
  using t = fresh();
  const stored = StoredCache.open(sites.of(t.site).shelf.bucket("opfs"), "v1");
  const response = { status: 200, statusText: "", headers: HEADERS, url: "", type: "default", hasBody: false };
  const entry = { url: `${ORIGIN}/a`, requestHeaders: [], response };
  stored.put(new RecordBatch(stored.bottle), [{ entry, replaces: () => true }]);
  assert.deepEqual([...(await t.site.caches.match("/a")).headers], [["x-kept", "yes"]]);
});
