// What a page finds on its global object.
import { pageTest as test } from "../support/pages.js";

test("Request and Response are their objects' constructors, and take relative URLs", async ({ assert }) => {
  const request = new Request("/a");
  const redirect = Response.redirect("/x", 301);
  assert.deepEqual([request.url, redirect.headers.get("location"), redirect.status], [
    "http://localhost/a",
    "http://localhost/x",
    301,
  ]);
  for (const made of [request, request.clone(), new Request(request)]) assert.equal(made.constructor, Request);
  const responses = [redirect, Response.json(1), Response.error(), new Response("a").clone(), await fetch("data:,a")];
  for (const made of responses) assert.ok(made.constructor === Response && made instanceof Response);
  class Special extends Response {}
  assert.deepEqual([new Special() instanceof Special, redirect instanceof Special, Request.name], [
    true,
    false,
    "Request",
  ]);
  assert.throws(() => new Request(), TypeError);
});

test("navigator is online, and has its storage on its prototype", ({ assert, site }) => {
  assert.equal(navigator.onLine, true);
  for (const name of ["locks", "storage", "storageBuckets"]) {
    assert.equal(Object.hasOwn(navigator, name), false);
    assert.equal(Object.getOwnPropertyDescriptor(Navigator.prototype, name).get.call(navigator), site[name]);
  }
});

test("a test can put its own in the place of each global", ({ assert }) => {
  for (const [owner, name] of [[globalThis, "indexedDB"], [globalThis, "localStorage"], [navigator, "locks"]]) {
    const original = owner[name];
    owner[name] = "mock";
    assert.equal(owner[name], "mock");
    owner[name] = original;
  }
});

test("a full Storage throws a QuotaExceededError", ({ assert }) => {
  for (const storage of [localStorage, sessionStorage]) {
    assert.throws(() => storage.setItem("k", "x".repeat(6 << 20)), (error) => {
      assert.deepEqual([error.constructor, error.code, error.quota, error.requested], [
        QuotaExceededError,
        22,
        null,
        null,
      ]);
      return error instanceof DOMException;
    });
  }
});

test("initStorageEvent sets all of an event", ({ assert }) => {
  const event = new StorageEvent("first");
  event.initStorageEvent("storage", true, false, "k", null, "new", "http://localhost/", localStorage);
  const { type, bubbles, key, oldValue, newValue, url, storageArea } = event;
  assert.deepEqual([type, bubbles, key, oldValue, newValue, url], [
    "storage",
    true,
    "k",
    null,
    "new",
    "http://localhost/",
  ]);
  assert.equal(storageArea, localStorage);
});

test("a function in the place of a Storage's method is a spy, and any other value an item", ({ assert }) => {
  localStorage.setItem = () => "spied";
  assert.deepEqual([localStorage.setItem("a", "b"), localStorage.length], ["spied", 0]);
  delete localStorage.setItem;
  localStorage.getItem = "text";
  assert.equal(localStorage.getItem("getItem"), "text");
});

test("a request keeps the Blob of an object URL that is revoked later", async ({ assert }) => {
  const url = URL.createObjectURL(new Blob(["kept"]));
  const request = new Request(url);
  URL.revokeObjectURL(url);
  for (const made of [request.clone(), new Request(request), request]) {
    assert.equal(await (await fetch(made)).text(), "kept");
  }
  await assert.rejects(fetch(url), TypeError);
});

test("a page needs no file until it starts a worker, whose channel then reaches it", async ({ assert, inWorker, fired }) => {
  const { readdirSync } = await import("node:fs");
  const folders = () => readdirSync(".").filter((name) => name.startsWith("originfs-private-"));
  const channel = new BroadcastChannel("c");
  channel.postMessage("to no one");
  localStorage.setItem("k", "v");
  assert.deepEqual(folders(), []);
  const worker = inWorker(() => {
    const channel = new BroadcastChannel("c");
    channel.onmessage = ({ data }) => postMessage(data);
    postMessage("ready");
  });
  await fired(worker);
  channel.postMessage("to the worker");
  assert.deepEqual([(await fired(worker)).data, folders().length], ["to the worker", 1]);
});

test("a fetch sends no Origin or Referer of the page's", async ({ assert }) => {
  const server = (await import("node:http")).createServer(({ headers }, response) => {
    response.end(JSON.stringify([headers.origin, headers.referer]));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${server.address().port}/`;
  for (const input of [url, new Request(url)]) {
    assert.deepEqual(await (await fetch(input, { method: "POST", body: "a" })).json(), [null, null]);
  }
  server.closeAllConnections();
  server.close();
});
