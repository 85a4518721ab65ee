// Service workers: what is stored of them, and what a test can do to them.
import assert from "node:assert/strict";
import fs from "node:fs";
import { pageProgram, pageTest as test, writeFiles } from "../../support/pages.js";
import { originfs, output } from "../../support/processes.js";
import { assertWhole, scratch } from "../../support/stores.js";

const FILES = {
  "sw.js": `
    importScripts("name.js");
    let count = 0;
    const note = async (text) => (await clients.matchAll()).forEach((client) => client.postMessage(text));
    onactivate = (event) => event.waitUntil(Promise.all([clients.claim(), registration.navigationPreload.enable()]));
    onsync = (event) => event.waitUntil(fetch("/outbox").then(() => note("sync " + event.tag)));
    onperiodicsync = (event) => event.waitUntil(note("periodic " + event.tag));
    onpush = (event) => event.waitUntil(note("push " + event.data.json().text));
    onfetch = (event) => {
      if (event.request.url.endsWith("/count")) event.respondWith(new Response(NAME + " " + ++count));
      if (event.request.url.endsWith("/preloaded")) event.respondWith(event.preloadResponse);
      if (!event.request.url.endsWith("/stream")) return;
      const pull = (controller) => controller.enqueue(Uint8Array.of(++count));
      event.respondWith(new Response(new ReadableStream({ pull }, { highWaterMark: 0 })));
    };`,
  "name.js": `const NAME = "first";`,
};

test(
  "the test's own fetch goes through a worker, which loses its globals when stopped",
  async ({ assert, controls, fired }) => {
    await navigator.serviceWorker.register("/sw.js");
    await fired(navigator.serviceWorker, "controllerchange");
    const count = async () => await (await fetch("/count")).text();
    assert.deepEqual([await count(), await count()], ["first 1", "first 2"]);
    const reader = (await fetch("/stream")).body.getReader();
    assert.deepEqual([...(await reader.read()).value, ...(await reader.read()).value], [3, 4]);
    await reader.cancel();
    await controls.stopServiceWorkers();
    assert.equal(await count(), "first 1");
  },
  FILES,
);

test(
  "sync waits for the network, and a test delivers the other events",
  async ({ assert, controls, fired, openTab }) => {
    await assert.rejects(controls.push(), { name: "InvalidStateError" });
    controls.serve(({ url, headers }) =>
      url.endsWith(".js") ? undefined : new Response(headers.get("service-worker-navigation-preload"))
    );
    const registration = await navigator.serviceWorker.register("/sw.js");
    await fired(navigator.serviceWorker, "controllerchange");
    const heardDuring = async (action) => (await Promise.all([fired(navigator.serviceWorker), action()]))[0].data;

    await controls.setOffline(true);
    await registration.sync.register("outbox");
    await assert.rejects(controls.sync("outbox"), /offline/);
    assert.deepEqual(await registration.sync.getTags(), ["outbox"]);
    assert.equal(await heardDuring(() => controls.setOffline(false)), "sync outbox");
    assert.deepEqual(await registration.sync.getTags(), []);

    await registration.periodicSync.register("news");
    assert.equal(await heardDuring(() => controls.periodicSync("news")), "periodic news");
    assert.equal(
      (await registration.pushManager.subscribe()).endpoint,
      (await registration.pushManager.getSubscription()).endpoint,
    );
    assert.equal(await heardDuring(() => controls.push(`{ "text": "hi" }`)), "push hi");
    await assert.rejects(controls.push({ text: "hi" }), { name: "TypeError", message: /string or bytes/ });
    assert.equal(await (await openTab("/preloaded")).response.text(), "true");
  },
  FILES,
);

test("a message that cannot be transferred throws, in a page and in a worker", async ({ assert, fired }) => {
  const { installing: worker } = await navigator.serviceWorker.register("/echo.js");
  assert.throws(() => worker.postMessage("lost", [{}]), { name: "DataCloneError" });
  worker.postMessage("try it");
  assert.equal((await fired(navigator.serviceWorker)).data, "DataCloneError");
}, {
  "echo.js": `onmessage = ({ source }) => {
    try {
      source.postMessage("lost", [{}]);
      source.postMessage("nothing was thrown");
    } catch ({ name }) {
      source.postMessage(name);
    }
  };`,
});

test("a registration is in one bucket, is charged to it, and goes with it", async ({ assert, site }) => {
  const { serviceWorker, storageBuckets } = navigator;
  const [inbox, drafts] = [await storageBuckets.open("inbox"), await storageBuckets.open("drafts")];
  const registration = await inbox.serviceWorker.register("/sw.js");
  await serviceWorker.ready;
  assert.equal(registration.bucket, "inbox");
  assert.ok((await inbox.estimate()).usage > 500);
  await assert.rejects(drafts.serviceWorker.register("/sw.js"), { name: "InvalidStateError" });

  await site.checkpoints.create("before");
  assert.equal(await serviceWorker.register("/sw.js", { bucket: "drafts" }), registration);
  assert.deepEqual(await serviceWorker.getRegistrations({ bucket: "drafts" }), [registration]);
  assert.deepEqual([await inbox.serviceWorker.getRegistrations(), (await inbox.estimate()).usage], [[], 0]);
  const changes = (await site.checkpoints.diff("before")).map(({ type, kind, root }) => `${type} ${kind} ${root}`);
  assert.deepEqual(changes, ["added serviceWorker buckets/drafts", "removed serviceWorker buckets/inbox"]);

  await storageBuckets.delete("drafts");
  assert.deepEqual(await serviceWorker.getRegistrations(), []);
  await site.checkpoints.restore("before");
  assert.equal((await serviceWorker.getRegistration()).bucket, "inbox");
}, FILES);

test("an update that fails leaves the old worker at work", async ({ assert, controls, fired }) => {
  const registration = await navigator.serviceWorker.register("/sw.js");
  await fired(navigator.serviceWorker, "controllerchange");
  const failures = [
    [new Response("(", { headers: { "content-type": "text/javascript" } }), "TypeError"],
    [new Response("", { status: 500 }), "TypeError"],
    [Response.redirect("/other.js"), "SecurityError"],
  ];
  for (const [response, name] of failures) {
    controls.serve(() => response);
    await assert.rejects(registration.update(), { name });
  }
  assert.equal(await (await fetch("/count")).text(), "first 1");
}, FILES);

Deno.test("a second process, with no server and no scripts, opens the app offline", () => {
  using folder = scratch();
  const inProcess = (body) => {
    const [program, args, options] = pageProgram(folder, body);
    return output(program, args, { ...options, env: { ...options.env, ORIGINFS_STORE: folder("store.db") } });
  };
  writeFiles(folder, FILES);
  inProcess(async () => {
    await navigator.serviceWorker.register("/sw.js");
    await navigator.serviceWorker.ready;
  });
  for (const name of Object.keys(FILES)) fs.rmSync(folder(name));
  const answers = inProcess(async ({ controls, openTab }) => {
    console.log(await (await fetch("/count")).text());
    await controls.setOffline(true);
    console.log(await (await openTab("/count")).response.text());
  });
  assert.equal(answers, "first 1\nfirst 2\n");
  assert.match(originfs(["du", folder("store.db"), "http://localhost"]).stdout, /serviceWorkerRegistrations/);
  assertWhole(folder("store.db"));
});

test(
  "eviction and Clear-Site-Data end a registration, and the quota refuses one",
  async ({ assert, controls, fired, site }) => {
    const { serviceWorker } = navigator;
    const headers = { "clear-site-data": `"storage"` };
    controls.serve(({ url }) => url.endsWith("/logout") ? new Response("", { headers }) : undefined);
    const clearSiteData = () => fetch("/logout");
    for (const remove of [controls.evict, clearSiteData]) {
      const { installing: worker } = await serviceWorker.register("/sw.js");
      while (worker.state !== "activated") await fired(worker, "statechange");
      await remove();
      assert.deepEqual([await serviceWorker.getRegistrations(), worker.state], [[], "redundant"]);
    }
    site.setQuota({ temporary: 500 });
    const { installing: worker } = await serviceWorker.register("/sw.js");
    await fired(worker, "statechange");
    assert.equal(worker.state, "redundant");
  },
  FILES,
);

test("a worker that never settles an event is stopped at the limit", async ({ assert, fired, runtime }) => {
  const { idle } = runtime;
  let reachLimit;
  runtime.idle = (milliseconds, action) =>
    milliseconds === 30_000 ? (reachLimit = action, () => {}) : idle(milliseconds, action);
  const { installing: worker } = await navigator.serviceWorker.register("/stuck.js");
  await fired(navigator.serviceWorker);
  reachLimit();
  await fired(worker, "statechange");
  assert.equal(worker.state, "redundant");
}, {
  "stuck.js": `oninstall = (event) => event.waitUntil(clients.matchAll({ includeUncontrolled: true })
    .then(([client]) => new Promise(() => client.postMessage("installing"))));`,
});

test(
  "another origin, or another partition, has none of a site's registrations",
  async ({ assert, installBrowser, store }) => {
    await navigator.serviceWorker.register("/sw.js");
    await navigator.serviceWorker.ready;
    await assert.rejects(navigator.serviceWorker.getRegistration("https://other.example/"), { name: "SecurityError" });
    assert.throws(() => new SharedWorker("https://other.example/shared.js"), { name: "SecurityError" });
    const counts = [];
    let uninstall = installBrowser(browser.site);
    const embedded = store.origin("http://localhost", { topLevelSite: "https://news.example" });
    for (const site of [store.origin("https://other.example"), embedded, browser.site]) {
      uninstall();
      uninstall = installBrowser(site);
      counts.push((await navigator.serviceWorker.getRegistrations()).length);
    }
    assert.deepEqual(counts, [0, 0, 1]);
  },
  FILES,
);

test(
  "a body fails if its worker goes while it is being sent",
  async ({ assert, controls, fired }) => {
    controls.serve(({ url }) =>
      url.endsWith("/clear") ? new Response("", { headers: { "clear-site-data": '"storage"' } }) : undefined
    );
    await navigator.serviceWorker.register("/sw.js");
    await fired(navigator.serviceWorker, "controllerchange");
    const reader = (await fetch("/endless")).body.getReader();
    await reader.read();
    const failure = assert.rejects(reader.read(), { name: "TypeError", message: /sender has gone/ });
    await fetch("/clear");
    await failure;
  },
  {
    "sw.js": `
      onactivate = (event) => event.waitUntil(clients.claim());
      onfetch = (event) => {
        const start = (controller) => controller.enqueue(Uint8Array.of(1));
        if (event.request.url.endsWith("/endless")) event.respondWith(new Response(new ReadableStream({ start })));
      };`,
  },
);

test(
  "a worker whose thread has died is started again for the next event",
  async ({ assert, fired }) => {
    await navigator.serviceWorker.register("/sw.js", { type: "module" });
    await fired(navigator.serviceWorker, "controllerchange");
    await assert.rejects(fetch("/die"), TypeError);
    assert.equal(await (await fetch("/again")).text(), "alive");
  },
  {
    "sw.js": `
      self.onactivate = (event) => event.waitUntil(clients.claim());
      self.onfetch = (event) => {
        if (event.request.url.endsWith("/die")) process.exit(0);
        event.respondWith(new Response("alive"));
      };`,
  },
);
