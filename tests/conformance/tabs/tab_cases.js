// An origin with several tabs, its shared workers and its service workers. Each case starts from an empty origin.
import { answering, askedShared, CLAIM, fetched, pause, registered, site, updated } from "./helpers.js";

const COUNTER =
  `let n = 0; onconnect = ({ ports: [port] }) => port.onmessage = () => port.postMessage([self.name, ++n]);`;
const controller = (tab) =>
  tab.evaluate(() =>
    navigator.serviceWorker.controller && new URL(navigator.serviceWorker.controller.scriptURL).pathname
  );

export default {
  "tabs: sessionStorage is a tab's own, and outlasts a reload": async ({ serve, openTab }) => {
    serve(site({}));
    const [a, b] = [await openTab("/"), await openTab("/inbox/")];
    await a.evaluate(() => (sessionStorage.setItem("k", "a"), globalThis.mark = 1));
    await a.reload();
    const look = () => [location.pathname, sessionStorage.getItem("k"), typeof mark];
    return [await a.evaluate(look), await b.evaluate(look)];
  },
  "tabs: a storage event reaches the others": async ({ serve, openTab }) => {
    serve(site({}));
    const [a, b] = [await openTab("/a/"), await openTab("/b/")];
    const listen = () => {
      globalThis.seen = [];
      addEventListener("storage", (e) => seen.push([e.key, e.oldValue, e.newValue, new URL(e.url).pathname]));
    };
    await a.evaluate(listen), await b.evaluate(listen);
    await a.evaluate(() => (localStorage.k = "1", localStorage.k = "1", localStorage.k = "2", localStorage.clear()));
    await pause(500);
    return [await a.evaluate(() => seen), await b.evaluate(() => seen)];
  },
  "tabs: the lead passes on when its tab closes": async ({ serve, openTab }) => {
    serve(site({}));
    const [a, b] = [await openTab("/"), await openTab("/")];
    const stand = () =>
      void (globalThis.leads = new Promise((won) =>
        navigator.locks.request("lead", () => new Promise(() => won(true)))
      ));
    await a.evaluate(stand), await a.evaluate(() => leads), await b.evaluate(stand);
    const before = await b.evaluate(async () =>
      Object.values(await navigator.locks.query()).map((list) => list.length)
    );
    await a.close();
    return [before, await b.evaluate(() => leads)];
  },
  "tabs: an upgrade waits for the other tab": async ({ serve, openTab }) => {
    serve(site({}));
    const [a, b] = [await openTab("/"), await openTab("/")];
    await a.evaluate(() =>
      new Promise((opened) => indexedDB.open("d", 1).onsuccess = (e) => (globalThis.db = e.target.result, opened()))
    );
    await b.evaluate(() =>
      new Promise((blocked) => {
        const request = Object.assign(indexedDB.open("d", 2), { onblocked: () => blocked() });
        globalThis.version = new Promise((opened) => request.onsuccess = () => opened(request.result.version));
      })
    );
    await a.close();
    return b.evaluate(() => version);
  },
  "tabs: a blob URL works in another tab until its own closes": async ({ serve, openTab }) => {
    serve(site({}));
    const [a, b] = [await openTab("/"), await openTab("/")];
    const url = await a.evaluate(() => URL.createObjectURL(new Blob(["bytes"])));
    const before = await fetched(b, url);
    await a.close(), await pause(500);
    return [url.replace(/[0-9a-f-]{36}$/, "ID"), before, await fetched(b, url)];
  },
  "tabs: going offline": async ({ serve, setOffline, openTab }) => {
    serve(site({ "/data": "fresh" }));
    const tab = await openTab("/");
    await tab.evaluate(
      () => (globalThis.seen = [],
        ["offline", "online"].forEach((type) => addEventListener(type, () => seen.push([type, navigator.onLine])))),
    );
    await setOffline(true), await pause(300);
    const offline = await fetched(tab, "/data");
    await setOffline(false), await pause(300);
    return [offline, await fetched(tab, "data"), await tab.evaluate(() => seen)];
  },

  "shared: one for each script and name": async ({ serve, openTab }) => {
    serve(site({ "/s.js": COUNTER }));
    const [a, b] = [await openTab("/"), await openTab("/deep/")];
    return [
      await askedShared(a, "/s.js"),
      await askedShared(b, "../s.js"),
      await askedShared(b, "/s.js", 0, "other"),
      await askedShared(a, "/s.js", 0, { type: "module" }),
      await askedShared(a, "/missing.js"),
    ];
  },
  "shared: outlives its first tab, and ends with its last": async ({ serve, openTab }) => {
    serve(site({ "/s.js": `navigator.locks.request("alive", () => new Promise(() => {})); ${COUNTER}` }));
    const [a, b, c] = [await openTab("/"), await openTab("/"), await openTab("/")];
    await askedShared(a, "/s.js"), await askedShared(b, "/s.js");
    await a.close();
    const later = await askedShared(b, "/s.js");
    await b.close();
    await c.evaluate(() => navigator.locks.request("alive", () => {}));
    return [later, await askedShared(c, "/s.js")];
  },
  "shared: what its scope has": async ({ serve, openTab }) => {
    const names = [
      "indexedDB",
      "caches",
      "localStorage",
      "BroadcastChannel",
      "importScripts",
      "postMessage",
      "window",
      "SharedWorker",
    ];
    serve(
      site({
        "/s.js": `onconnect = (e) => e.source.postMessage([self.constructor.name, ${
          JSON.stringify(names)
        }.filter((name) => name in self)]);`,
      }),
    );
    return askedShared(await openTab("/"), "/s.js");
  },

  "service: the states, and control from the next load": async ({ serve, openTab }) => {
    serve(site({ "/sw.js": answering("worker") }));
    const tab = await openTab("/");
    const states = await registered(tab, "/sw.js");
    const before = [await controller(tab), await fetched(tab, "/who")];
    await tab.reload();
    return { states, before, after: [await controller(tab), await fetched(tab, "/who"), await fetched(tab, "/other")] };
  },
  "service: refusals": async ({ serve, openTab }) => {
    serve(site({
      "/js/sw.js": "",
      "/js/wide.js": { body: "", headers: { "service-worker-allowed": "/" } },
      "/text.js": { body: "", headers: { "content-type": "text/plain" } },
      "/moved.js": { body: "", status: 302, headers: { location: "/js/sw.js" } },
      "/throws.js": "throw new Error()",
      "/fails.js": `oninstall = (e) => e.waitUntil(Promise.reject(new Error()));`,
    }));
    const tab = await openTab("/");
    const results = {};
    for (
      const url of [
        "/missing.js",
        "/text.js",
        "/moved.js",
        "/throws.js",
        "/fails.js",
        "/a%2fb.js",
        "data:text/javascript,",
        "https://other.invalid/sw.js",
      ]
    ) {
      results[url] = await registered(tab, url);
    }
    results.left = await tab.evaluate(async () => (await navigator.serviceWorker.getRegistrations()).length);
    results.above = await registered(tab, "/js/sw.js", { scope: "/" });
    results.allowed = (await registered(tab, "/js/wide.js", { scope: "/" })).at(-1);
    return results;
  },
  "service: precached files and the page work offline": async ({ serve, setOffline, openTab }) => {
    serve(site({
      "/app.css": "style",
      "/live": "live",
      "/sw.js": `oninstall = (e) => e.waitUntil(caches.open("v1").then((cache) => cache.addAll(["./", "app.css"])));
        onfetch = (e) => e.respondWith(caches.match(e.request.mode === "navigate" ? "/" : e.request).then((hit) => hit ?? fetch(e.request)));`,
    }));
    const first = await openTab("/");
    await registered(first, "/sw.js");
    await first.close(), await setOffline(true);
    const tab = await openTab("/any/route/");
    return [await tab.response.text(), await fetched(tab, "/app.css"), await fetched(tab, "/live")];
  },
  "service: a new version waits for the old tabs": async ({ serve, openTab }) => {
    const files = { "/sw.js": answering("one", CLAIM) };
    serve(site(files));
    const old = await openTab("/");
    await registered(old, "/sw.js");
    const unchanged = await updated(old);
    files["/sw.js"] = answering("two");
    const changed = await updated(old);
    await old.reload();
    const afterReload = await fetched(old, "/who");
    await old.close(), await pause(1500);
    return [unchanged, changed, afterReload, await fetched(await openTab("/"), "/who")];
  },
  "service: skipWaiting, and a change in an imported script": async ({ serve, openTab }) => {
    const files = {
      "/sw.js": `importScripts("part.js"); oninstall = () => skipWaiting(); ${CLAIM}`,
      "/part.js": answering("one"),
    };
    serve(site(files));
    const tab = await openTab("/");
    await tab.evaluate(() => (globalThis.changes = 0, navigator.serviceWorker.oncontrollerchange = () => changes++, 0));
    await registered(tab, "/sw.js");
    files["/part.js"] = answering("two");
    return [
      await updated(tab, ["activated", "redundant"]),
      await fetched(tab, "/who"),
      await tab.evaluate(() => changes),
    ];
  },
  "service: messages and clients": async ({ serve, openTab }) => {
    serve(site({
      "/sw.js": `${CLAIM} onmessage = (e) => e.waitUntil((async () => {
        const all = (await clients.matchAll()).map((c) => [new URL(c.url).pathname, c.type, c.frameType, c.id === e.source.id]);
        e.source.postMessage([e.constructor.name, e.data, all.sort()]);
      })());`,
    }));
    const [a] = [await openTab("/a/"), await openTab("/b/")];
    await registered(a, "/sw.js");
    return a.evaluate(() =>
      new Promise((resolve) => {
        navigator.serviceWorker.onmessage = (e) => resolve([e.data, e.source === navigator.serviceWorker.controller]);
        navigator.serviceWorker.controller.postMessage("hello");
      })
    );
  },
  "service: what respondWith may be given": async ({ serve, openTab }) => {
    serve(site({
      "/late": "network",
      "/throws": "network",
      "/sw.js": `${CLAIM} onfetch = (e) => ({
        rejected: () => e.respondWith(Promise.reject(new RangeError())),
        nothing: () => e.respondWith(undefined),
        error: () => e.respondWith(Response.error()),
        late: () => setTimeout(() => e.respondWith(new Response("late"))),
        throws: () => { throw new Error(); },
        echo: () => e.respondWith(fetch(e.request).then(async (r) => new Response("via " + await r.text(), { status: 202 }))),
        request: () => e.respondWith(Response.json([e.request.mode, e.request.destination, e.request.headers.get("x"), !!e.clientId])),
      })[e.request.url.split("/").pop()]?.();`,
    }));
    const tab = await openTab("/");
    await registered(tab, "/sw.js");
    const results = {};
    for (const name of ["rejected", "nothing", "error", "late", "throws"]) results[name] = await fetched(tab, name);
    results.echo = await fetched(tab, "/echo", { method: "POST", body: "text" });
    results.request = await fetched(tab, "/request", { headers: { x: "1" } });
    return results;
  },
  "service: the longest scope wins": async ({ serve, openTab }) => {
    serve(site({ "/top.js": answering("top"), "/mail.js": answering("mail") }));
    const tab = await openTab("/");
    await registered(tab, "/top.js"), await registered(tab, "/mail.js", { scope: "/mail" });
    const results = {};
    for (const path of ["/x/", "/mail/a/", "/mailbox/"]) results[path] = await fetched(await openTab(path), "/who");
    return results;
  },
  "service: unregistering leaves open tabs controlled": async ({ serve, openTab }) => {
    serve(site({ "/sw.js": answering("worker", CLAIM) }));
    const tab = await openTab("/");
    await registered(tab, "/sw.js");
    const answers = await tab.evaluate(async () => {
      const registration = await navigator.serviceWorker.ready;
      return [
        await registration.unregister(),
        await registration.unregister(),
        !!await navigator.serviceWorker.getRegistration(),
      ];
    });
    return [answers, await fetched(tab, "/who"), await fetched(await openTab("/"), "/who")];
  },
  "service: a module, with the origin's storage": async ({ serve, openTab }) => {
    serve(site({
      "/names.js":
        `export default ["indexedDB", "caches", "localStorage", "registration", "clients", "Worker", "window"];`,
      "/sw.js": `import names from "./names.js"; ${CLAIM}
        const note = async () => (await (await (await navigator.storage.getDirectory()).getFileHandle("note")).getFile()).text();
        onfetch = (e) => e.respondWith(note().then((text) => Response.json([text, names.filter((name) => name in self)])));`,
    }));
    const tab = await openTab("/");
    await tab.evaluate(async () => {
      const stream = await (await (await navigator.storage.getDirectory()).getFileHandle("note", { create: true }))
        .createWritable();
      await stream.write("from the tab"), await stream.close();
    });
    await registered(tab, "/sw.js", { type: "module" });
    return fetched(tab, "/x");
  },
};
