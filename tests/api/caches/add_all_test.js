// `addAll`, with a stand-in for the network.
import assert from "node:assert/strict";
import { until } from "../../support/files.js";
import { fresh } from "../../support/stores.js";

/** Has `answer` take the place of `fetch`, for `using`. It is given the path of each request. */
function network(answer) {
  const { fetch } = globalThis;
  globalThis.fetch = async (request) => await answer(new URL(request.url).pathname);
  return { [Symbol.dispose]: () => void (globalThis.fetch = fetch) };
}

Deno.test("one URL in the place of a list is refused, and nothing is fetched", async () => {
  using t = fresh();
  const asked = [];
  using _ = network((path) => new Response(`${asked.push(path)}`));
  const cache = await t.site.caches.open("v1");
  await assert.rejects(cache.addAll("/app.js"), { name: "TypeError", message: /list of requests/ });
  assert.deepEqual(asked, []);
});

Deno.test("when one request fails, the bodies of the others are cancelled, also of one that answers later", async () => {
  using t = fresh();
  const cache = await t.site.caches.open("v1");
  const failures = [() => new Response(null, { status: 404 }), () => Promise.reject(new TypeError("offline"))];
  for (const fail of failures) {
    const cancelled = [];
    using _ = network(async (path) => {
      if (path === "/bad") return fail();
      if (path === "/late") await new Promise((resolve) => setTimeout(resolve, 20));
      return new Response(new ReadableStream({ cancel: () => void cancelled.push(path) }));
    });
    await assert.rejects(cache.addAll(["/bad", "/early", "/late"]), TypeError);
    await until(() => cancelled.length === 2);
    assert.deepEqual([cancelled, await cache.keys()], [["/early", "/late"], []]);
  }
});

Deno.test("two requests for one entry are refused, unless a header that the response varies by differs", async () => {
  using t = fresh();
  using _ = network(() => new Response("text", { headers: { vary: "x-shape" } }));
  const cache = await t.site.caches.open("v1");
  await assert.rejects(cache.addAll(["/a#one", "/b", "/a#two"]), { name: "InvalidStateError" });
  assert.equal((await cache.keys()).length, 0);
  const shaped = (shape) => new Request(`${t.site.origin}/a`, { headers: { "x-shape": shape } });
  await assert.rejects(cache.addAll(["round", "square", "round"].map(shaped)), { name: "InvalidStateError" });
  await cache.addAll(["round", "square"].map(shaped));
  assert.equal((await cache.keys()).length, 2);
});
