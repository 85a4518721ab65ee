// Cases about what tabs and workers see of each other, in the form of tab_cases.js.
import { answering, askedShared, CLAIM, fetched, pause, registered, site, updated } from "./helpers.js";

/** A service worker that answers `/ask` with the value of `expression`, as JSON. */
const reporting = (expression, more = "") =>
  `${CLAIM} ${more} addEventListener("fetch", (e) => { if (e.request.url.includes("/ask")) e.respondWith(
    (async () => ${expression})().then((value) => Response.json(value ?? null), (error) => new Response("!" + error.name))); });`;

async function arrivalAt(tab, path) {
  while (await tab.evaluate(() => location.pathname).catch(() => {}) !== path) await pause(20);
}

async function controlledTab({ serve, openTab }, files) {
  serve(site(files));
  const tab = await openTab("/");
  await registered(tab, "/sw.js");
  return tab;
}

export default {
  "clients: a window's state, and what needs a gesture": async (tools) => {
    const tab = await controlledTab(tools, {
      "/sw.js": reporting(
        `{ const c = await clients.get(e.clientId); const name = (p) => p.then(() => "ok", (e) => e.name);
        return [c.constructor.name, c.visibilityState, await name(c.focus()), await name(clients.openWindow("/")), c instanceof Client]; }`,
      ),
    });
    return fetched(tab, "/ask");
  },
  "clients: a worker sends a tab to another page": async (tools) => {
    const first = await controlledTab(tools, {
      "/sw.js": reporting(`{ const other = (await clients.matchAll()).find(({ url }) => url.endsWith("/a/"));
        const moved = await other.navigate("/b/"); return [new URL(moved.url).pathname, moved.id === other.id]; }`),
    });
    const second = await tools.openTab("/a/");
    const answer = await fetched(first, "/ask");
    await arrivalAt(second, "/b/");
    return [answer, await second.evaluate(() => location.pathname)];
  },
  "tabs: a page goes to another address": async ({ serve, openTab }) => {
    serve(site({}));
    const tab = await openTab("/a/");
    await tab.evaluate(() => {
      sessionStorage.kept = 1;
      globalThis.lost = 1;
      setTimeout(() => location.href = "/b/?q", 10);
    });
    await arrivalAt(tab, "/b/");
    const seen = [await tab.evaluate(() => [location.pathname + location.search, sessionStorage.kept, typeof lost])];
    await tab.evaluate(() => void setTimeout(() => globalThis.location = "../c/", 10));
    await arrivalAt(tab, "/c/");
    return [...seen, await tab.evaluate(() => location.pathname)];
  },
  "shared: controlled by its own scope": async (tools) => {
    const tab = await controlledTab(tools, {
      "/sw.js": answering("service worker", CLAIM),
      "/shared.js": `onconnect = (e) => fetch("/who").then((r) => r.text()).then((t) => e.ports[0].postMessage(t))`,
    });
    return askedShared(tab, "/shared.js", 0);
  },
  "shared: another type for a running one": async ({ serve, openTab }) => {
    serve(site({ "/shared.js": "onconnect = (e) => e.ports[0].postMessage(name)" }));
    const tab = await openTab("/");
    return [
      await askedShared(tab, "/shared.js", 0, "n"),
      await askedShared(tab, "/shared.js", 0, { name: "n", type: "module" }),
    ];
  },
  "shared: from a blob URL, and its locks": async ({ serve, openTab }) => {
    serve(site({}));
    const tab = await openTab("/");
    const url = await tab.evaluate(() =>
      URL.createObjectURL(
        new Blob(
          [`onconnect = (e) => navigator.locks.request("l", () => new Promise(() => e.ports[0].postMessage("held")))`],
          { type: "text/javascript" },
        ),
      )
    );
    const answer = await askedShared(tab, url, 0);
    const other = await openTab("/");
    const held = await other.evaluate(async () => (await navigator.locks.query()).held.length);
    await tab.close();
    return [answer, held, await other.evaluate(() => navigator.locks.request("l", () => "got"))];
  },
  "service: a lock names its client": async (tools) => {
    const tab = await controlledTab(tools, {
      "/sw.js": reporting(`(await navigator.locks.query()).held[0].clientId === e.clientId`),
    });
    await tab.evaluate(() => new Promise((held) => navigator.locks.request("l", () => new Promise(() => held()))));
    return fetched(tab, "/ask");
  },
  "service: an aborted fetch": async (tools) => {
    const tab = await controlledTab(tools, { "/sw.js": reporting(`new Promise(() => {})`) });
    return tab.evaluate(() =>
      fetch("/ask", { signal: AbortSignal.timeout(100) }).then(() => "answered", (e) => e.name)
    );
  },
  "service: a form and a Blob as the body": async (tools) => {
    const tab = await controlledTab(tools, {
      "/sw.js": reporting(
        `[...await e.request.formData()].map(([name, value]) => [name, value.name ?? value, value.size])`,
      ),
    });
    return tab.evaluate(async () => {
      const body = new FormData();
      body.append("a", "é");
      body.append("f", new File(["12345"], "f.txt"));
      return (await fetch("/ask", { method: "POST", body })).json();
    });
  },
  "service: a channel, and messages that wait for a listener": async (tools) => {
    tools.serve(
      site({
        "/sw.js":
          `${CLAIM} onmessage = (e) => { new BroadcastChannel("c").postMessage("all"); e.source.postMessage("one"); }`,
      }),
    );
    const tab = await tools.openTab("/");
    await registered(tab, "/sw.js");
    return tab.evaluate(() =>
      Promise.all([
        new Promise((resolve) =>
          new BroadcastChannel("c").onmessage = (e) => resolve([e.data, e.origin === location.origin])
        ),
        new Promise((resolve) => {
          navigator.serviceWorker.addEventListener("message", (e) =>
            resolve([e.data, e.source === navigator.serviceWorker.controller]));
          navigator.serviceWorker.controller.postMessage(0);
        }),
      ])
    );
  },
  "service: it unregisters and updates itself": async (tools) => {
    const tab = await controlledTab(tools, {
      "/sw.js": reporting(
        `[(await registration.update()) === registration, await registration.unregister(), await registration.unregister()]`,
      ),
    });
    return [
      await fetched(tab, "/ask"),
      await tab.evaluate(async () => (await navigator.serviceWorker.getRegistrations()).length),
    ];
  },
  "service: the waiting one and the active one talk": async ({ serve, openTab }) => {
    const files = {
      "/sw.js": reporting(
        `new Promise((resolve) => { onmessage = (m) => resolve([m.data, m.source === registration.waiting]); registration.waiting.postMessage("hi"); })`,
      ),
    };
    serve(site(files));
    const tab = await openTab("/");
    await registered(tab, "/sw.js");
    files["/sw.js"] = `onmessage = (e) => e.source.postMessage(e.data + " " + e.source.state)`;
    return [await updated(tab), await fetched(tab, "/ask")];
  },
  "service: an activation that fails, and a handler added late": async (tools) => {
    const tab = await controlledTab(tools, {
      "/sw.js":
        `onactivate = (e) => { e.waitUntil(Promise.reject(new Error("no"))); onfetch = (e) => e.respondWith(new Response("late")); }`,
    });
    await tab.reload();
    return [await tab.evaluate(() => navigator.serviceWorker.controller?.state), await fetched(tab, "/who")];
  },
  "service: claim before it is active": async ({ serve, openTab }) => {
    serve(
      site({
        "/sw.js": reporting(
          `seen`,
          `let seen; oninstall = (e) => e.waitUntil(clients.claim().then(() => "ok", (e) => e.name).then((v) => seen = v));`,
        ),
      }),
    );
    const tab = await openTab("/");
    await registered(tab, "/sw.js");
    return fetched(tab, "/ask");
  },
  "service: what its scope lacks": async (tools) => {
    const tab = await controlledTab(tools, {
      "/sw.js": reporting(
        `[typeof Worker, typeof SharedWorker, typeof localStorage, typeof URL.createObjectURL, typeof FileReaderSync, typeof FileSystemSyncAccessHandle,
        "createSyncAccessHandle" in FileSystemFileHandle.prototype, typeof navigator.storage.persist, typeof navigator.storageBuckets, self.isSecureContext, self.origin === location.origin]`,
      ),
    });
    return fetched(tab, "/ask");
  },
  "service: a fetch event's other fields": async (tools) => {
    const tab = await controlledTab(tools, {
      "/sw.js": reporting(
        `[e.request.headers.get("range"), e.handled instanceof Promise, await e.preloadResponse ?? null, e.isReload, e.cancelable]`,
      ),
    });
    return fetched(tab, "/ask", { headers: { range: "bytes=0-1" } });
  },
  "service: Cache.add from a tab goes through it": async (tools) => {
    const tab = await controlledTab(tools, { "/sw.js": answering("service worker", CLAIM) });
    return tab.evaluate(async () => {
      const cache = await caches.open("c");
      await cache.add("/who");
      return (await cache.match("/who")).text();
    });
  },
  "service: a module that awaits": async ({ serve, openTab }) => {
    serve(site({ "/sw.js": "await 0;" }));
    return registered(await openTab("/"), "/sw.js", { type: "module" });
  },
  "tabs: a fragment, and history": async ({ serve, openTab }) => {
    serve(site({}));
    const tab = await openTab("/a/");
    return tab.evaluate(async () => {
      const heard = new Promise((r) => addEventListener("hashchange", (e) => r(new URL(e.newURL).hash)));
      location.hash = "x";
      return [location.hash, await heard];
    });
  },
};
