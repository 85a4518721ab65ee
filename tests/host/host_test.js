// `./host`, for programs that choose their sites.
import assert from "node:assert/strict";
import { once } from "node:events";
import { installBrowser, startWorker } from "../../lib/host/mod.ts";
import { openStore } from "../../mod.ts";
import { fresh, ORIGIN } from "../support/stores.js";

/** Runs an asynchronous function in a worker, and gives its result or the name of its error. */
async function runAs(site, body, options) {
  const source = `(${body})().catch(({ name }) => name).then((result) => postMessage(result))`;
  const worker = startWorker(site, `data:text/javascript,${encodeURIComponent(source)}`, options);
  const [{ data }] = await once(worker, "message");
  worker.terminate();
  return data;
}

/** A store whose workers may still be ending when its test does. */
function testWithStore(name, options, body) {
  Deno.test({
    name,
    sanitizeOps: false,
    sanitizeResources: false,
    async fn() {
      using t = fresh(options);
      await body(t);
      // A worker lets go of the store as it ends, and this lock with it.
      await t.site.locks.request("alive", () => {});
    },
  });
}

/** Leaves out what the runtimes add by themselves as they load their parts. */
const globalNames = () =>
  Reflect.ownKeys(globalThis).map(String).filter((name) => !/undici|nodeBootstrap/.test(name)).sort();

testWithStore(
  "each tenant's worker has its own storage and quota, and this thread no global",
  {},
  async ({ store }) => {
    const before = globalNames();
    const tenants = [store.origin("https://a.example"), store.origin("https://a.example", { topLevelSite: ORIGIN })];
    tenants[1].setQuota({ temporary: 100 });
    const write = async () => {
      await (await navigator.storage.getDirectory()).getFileHandle("made", { create: true });
      return location.origin;
    };
    assert.deepEqual([await runAs(tenants[0], write), await runAs(tenants[1], write)], [
      "https://a.example",
      "QuotaExceededError",
    ]);
    assert.equal((await (await tenants[0].storage.getDirectory()).getFileHandle("made")).name, "made");
    assert.deepEqual(globalNames(), before);
  },
);

testWithStore("a worker is held to the store's consent and clock", {
  allowPersistent: () => Promise.resolve(false),
  now: () => 5000,
}, async ({ site }) => {
  const found = await runAs(site, async () => {
    const handle = await (await navigator.storage.getDirectory()).getFileHandle("a", { create: true });
    return [await navigator.storage.persist(), (await handle.getFile()).lastModified];
  });
  assert.deepEqual(found, [false, 5000]);
});

testWithStore("a worker of a read-only store cannot write", {}, async ({ path }) => {
  using store = openStore(path, { readOnly: true });
  assert.equal(await runAs(store.origin(ORIGIN), () => caches.open("c")), "NoModificationAllowedError");
});

testWithStore("hideNode hides process", {}, async ({ site }) => {
  assert.equal(
    await runAs(site, () => Promise.resolve(typeof process), { type: "module", hideNode: true }),
    "undefined",
  );
});

Deno.test("a store in memory and a wrong site are named as the cause", () => {
  using store = openStore(":memory:");
  assert.throws(() => startWorker(store.origin(ORIGIN), "worker.js"), {
    name: "NotSupportedError",
    message: /in memory/,
  });
  assert.throws(() => installBrowser(store), { name: "TypeError", message: /must be a Site/ });
});

Deno.test("installBrowser installs one site at a time, and its function restores every global", async () => {
  using store = openStore(":memory:");
  const site = store.origin(ORIGIN);
  const look = () => [globalNames(), fetch, structuredClone, setTimeout, MessageChannel, Request, URL.createObjectURL];
  const before = look();
  const uninstall = installBrowser(site);
  try {
    assert.deepEqual([indexedDB === site.indexedDB, location.origin, installBrowser(site)], [true, ORIGIN, uninstall]);
    assert.throws(() => installBrowser(store.origin("https://other.example")), { name: "InvalidStateError" });
    await caches.open("v1");
  } finally {
    uninstall();
  }
  assert.deepEqual(look(), before);
  assert.deepEqual(await site.caches.keys(), ["v1"]);
});
