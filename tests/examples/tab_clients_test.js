// Libraries for tabs and service workers, unchanged from npm.
import fs from "node:fs";
import { pageTest } from "../support/pages.js";
import { PROJECT } from "../support/stores.js";

/** A page's test in a project that has the libraries. */
const test = (name, body, files) => pageTest(name, body, files, { node_modules: `${PROJECT}node_modules` });

const WORKBOX = `
  import { BackgroundSyncPlugin } from "workbox-background-sync";
  import { clientsClaim } from "workbox-core";
  import { ExpirationPlugin } from "workbox-expiration";
  import { createHandlerBoundToURL, precacheAndRoute } from "workbox-precaching";
  import { NavigationRoute, registerRoute } from "workbox-routing";
  import * as strategies from "workbox-strategies";

  self.__WB_DISABLE_DEV_LOGS = true;
  clientsClaim();
  addEventListener("message", ({ data }) => data.type === "SKIP_WAITING" && skipWaiting());
  precacheAndRoute([{ url: "/index.html", revision: "1" }]);
  registerRoute(new NavigationRoute(createHandlerBoundToURL("/index.html")));
  for (const name of ["CacheFirst", "CacheOnly", "NetworkFirst", "NetworkOnly", "StaleWhileRevalidate"]) {
    registerRoute(({ url }) => url.pathname === "/" + name, new strategies[name]({ cacheName: name }));
  }
  const expiration = new ExpirationPlugin({ maxEntries: 1 });
  registerRoute(/images/, new strategies.CacheFirst({ cacheName: "images", plugins: [expiration] }));
  registerRoute(/outbox/, new strategies.NetworkOnly({ plugins: [new BackgroundSyncPlugin("outbox")] }), "POST");`;

test("Workbox precaches, routes, expires, replays and updates", async ({ assert, controls, openTab, pause }) => {
  const fs = await import("node:fs");
  const counts = {};
  const posted = [];
  controls.serve(async (request) => {
    const { pathname } = new URL(request.url);
    if (pathname.endsWith(".js")) return;
    if (request.method === "POST") posted.push(await request.text());
    return new Response(`${pathname} ${counts[pathname] = (counts[pathname] ?? 0) + 1}`);
  });
  const tab = await openTab("/", { script: "/app.js" });
  await tab.evaluate(() => workbox.controlling.then(() => {}));
  const get = (path, init) =>
    tab.evaluate(([path, init]) => fetch(path, init).then((it) => it.text(), () => "failed"), [path, init]);
  const cached = (name) =>
    caches.open(name).then((cache) => cache.keys()).then((keys) => keys.map(({ url }) => url).join());
  const names = ["CacheFirst", "CacheOnly", "NetworkFirst", "NetworkOnly", "StaleWhileRevalidate"];
  const getAll = async () =>
    (await Promise.all(names.map((name) => get(`/${name}`)))).map((text) => text.split(" ").at(-1));

  assert.deepEqual(await getAll(), ["1", "failed", "1", "1", "1"]);
  await controls.stopServiceWorkers();
  assert.deepEqual(await getAll(), ["1", "failed", "2", "2", "1"]);
  await get("/images/a");
  await pause(5);
  await get("/images/b");
  while (await cached("images") !== "http://localhost/images/b") await pause(20);

  await controls.stopServiceWorkers();
  await controls.setOffline(true);
  assert.deepEqual(await getAll(), ["1", "failed", "2", "failed", "2"]);
  assert.equal(await (await tab.reload()).text(), "/index.html 1");
  assert.equal(await get("/outbox", { method: "POST", body: "draft" }), "failed");
  await controls.setOffline(false);
  assert.deepEqual(posted, ["draft"]);

  fs.appendFileSync("sw.js", "// The next version");
  const wasUpdate = await tab.evaluate(() =>
    new Promise((resolve) => {
      workbox.addEventListener("waiting", () => workbox.messageSkipWaiting());
      workbox.addEventListener("controlling", ({ isUpdate }) => resolve(isUpdate));
      workbox.update();
    })
  );
  assert.equal(wasUpdate, true);
}, {
  "sw.js": WORKBOX,
  "app.js": `import { Workbox } from "workbox-window";
    globalThis.workbox = new Workbox("/sw.js", { type: "module" });
    await workbox.register({ immediate: true });`,
});

const testFromNode22 = parseInt(process.versions.node) >= 22
  ? test
  : (name) => console.warn(`CANNOT RUN "${name}": that library asks for Node 22`);

testFromNode22("msw intercepts through its own worker script", async ({ assert, openTab }) => {
  const tab = await openTab("/", { script: "/app.js" });
  assert.deepEqual(await tab.evaluate(() => fetch("/user").then((response) => response.json())), { name: "Ada" });
}, {
  "mockServiceWorker.js": fs.readFileSync(`${PROJECT}node_modules/msw/lib/mockServiceWorker.js`, "utf8"),
  "app.js": `import { http, HttpResponse } from "msw";
    import { setupWorker } from "msw/browser";
    await setupWorker(http.get("/user", () => HttpResponse.json({ name: "Ada" }))).start({ quiet: true });`,
});

test("Comlink calls into one shared worker from two tabs", async ({ assert, openTab }) => {
  const tabs = [await openTab("/", { script: "/app.js" }), await openTab("/", { script: "/app.js" })];
  for (const [index, tab] of tabs.entries()) assert.equal(await tab.evaluate(() => counter.next()), index + 1);
}, {
  "shared.js": `import { expose } from "comlink";
    const counter = { count: 0, next() { return ++this.count; } };
    onconnect = ({ ports: [port] }) => expose(counter, port);`,
  "app.js": `import { wrap } from "comlink";
    globalThis.counter = wrap(new SharedWorker("/shared.js", { type: "module" }).port);`,
});

test("broadcast-channel elects another leader when a tab crashes", async ({ assert, openTab }) => {
  const first = await openTab("/", { script: "/app.js" });
  await first.evaluate(() => leads);
  const second = await openTab("/", { script: "/app.js" });
  assert.equal(await second.evaluate(() => elector.isLeader), false);
  await first.crash();
  assert.equal(await second.evaluate(() => leads.then(() => elector.isLeader)), true);
}, {
  "app.js": `import { BroadcastChannel, createLeaderElection } from "broadcast-channel";
    globalThis.elector = createLeaderElection(new BroadcastChannel("app"));
    globalThis.leads = elector.awaitLeadership();`,
});

test("Dexie's liveQuery sees another tab's write", async ({ assert, openTab }) => {
  const [reader, writer] = [await openTab("/", { script: "/app.js" }), await openTab("/", { script: "/app.js" })];
  await reader.evaluate(() => whenCountIs(0));
  await writer.evaluate(() => db.notes.add({ text: "hello" }));
  assert.equal(await reader.evaluate(() => whenCountIs(1)), 1);
}, {
  "app.js": `import Dexie, { liveQuery } from "dexie";
    globalThis.db = new Dexie("app");
    db.version(1).stores({ notes: "++id" });
    const waiting = [];
    const seen = [0, 1].map((count) => new Promise((resolve) => waiting[count] = resolve));
    liveQuery(() => db.notes.count()).subscribe((count) => waiting[count](count));
    globalThis.whenCountIs = (count) => seen[count];`,
});
