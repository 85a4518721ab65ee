// Cases about the insides of service workers and shared workers, in the form of tab_cases.js.
import { answering, askedShared, CLAIM, fetched, pause, registered, site, updated } from "./helpers.js";

/** Starts a worker that answers a message with the value of `expression`, and gives that answer. */
async function askWorker({ serve, openTab }, expression, files = {}) {
  const script =
    `${CLAIM} const attempt = async (f) => { try { return await f(); } catch (e) { return "!" + e.name; } };
    onmessage = (e) => e.waitUntil(attempt(async () => ${expression}).then((value) => e.ports[0].postMessage(value)));`;
  serve(site({ "/sw.js": script, ...files }));
  const tab = await openTab("/");
  await registered(tab, "/sw.js");
  return tab.evaluate(() =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = ({ data }) => resolve(data);
      navigator.serviceWorker.controller.postMessage(0, [port2]);
    })
  );
}

export default {
  "service: what its scope says of itself": (tools) =>
    askWorker(
      tools,
      `[self.constructor.name, location.pathname, registration.scope, serviceWorker.state, registration.active === serviceWorker, ["close", "postMessage", "fetch", "skipWaiting"].filter((name) => name in self)]`,
    ),
  "service: no new script once installed": (tools) => askWorker(tools, `importScripts("late.js")`, { "/late.js": "" }),
  "service: an event of its own making cannot be extended": (tools) =>
    askWorker(tools, `new ExtendableEvent("x").waitUntil(0)`),
  "service: clients by id": (tools) =>
    askWorker(tools, `[(await clients.get(e.source.id)).url, await clients.get("none") ?? null, e.origin]`),
  "service: the order of a page's events": async ({ serve, openTab }) => {
    serve(site({ "/sw.js": CLAIM }));
    return (await openTab("/")).evaluate(async () => {
      const seen = [];
      const { serviceWorker } = navigator;
      serviceWorker.oncontrollerchange = () => seen.push(`controller ${serviceWorker.controller.state}`);
      const registration = await serviceWorker.register("/sw.js");
      registration.onupdatefound = () => seen.push("updatefound");
      const worker = registration.installing;
      const slots = () => ["installing", "waiting", "active"].filter((slot) => registration[slot] === worker);
      await new Promise((resolve) =>
        worker.onstatechange = () =>
          seen.push(`${worker.state} ${slots()}`) && worker.state === "activated" && resolve()
      );
      return [
        seen,
        registration === await serviceWorker.ready,
        registration === await serviceWorker.register("/sw.js#x"),
      ];
    });
  },
  "service: another script for the same scope": async ({ serve, openTab }) => {
    serve(site({ "/a.js": answering("a", CLAIM), "/b.js": answering("b", "skipWaiting()") }));
    const tab = await openTab("/");
    await registered(tab, "/a.js");
    await tab.evaluate(() => void (globalThis.old = navigator.serviceWorker.controller));
    const states = await registered(tab, "/b.js");
    const count = () => navigator.serviceWorker.getRegistrations().then((all) => [all.length, old.state]);
    return [states, await fetched(tab, "/who"), await tab.evaluate(count)];
  },
  "service: updates that fail": async ({ serve, setOffline, openTab }) => {
    const files = { "/sw.js": answering("one", CLAIM) };
    serve(site(files));
    const tab = await openTab("/");
    await registered(tab, "/sw.js");
    const results = [];
    for (
      const script of [
        { body: "", status: 404 },
        "(",
        `importScripts("none.js")`,
        "oninstall = (e) => e.waitUntil(Promise.reject())",
      ]
    ) {
      files["/sw.js"] = script;
      results.push(await updated(tab));
    }
    await setOffline(true);
    return [results, await updated(tab), await fetched(tab, "/who")];
  },
  "service: a navigation, and a controlled tab's worker": async ({ serve, openTab }) => {
    serve(site({
      "/w.js": `fetch("/who").then((r) => r.text()).then(postMessage)`,
      "/sw.js": answering(
        "worker",
        `addEventListener("fetch", (e) => e.request.mode === "navigate" &&
        e.respondWith(e.request.url.endsWith("/old") ? Response.redirect("/new") :
          Response.json([e.request.destination, e.request.redirect, e.clientId, !!e.resultingClientId])));`,
      ),
    }));
    await registered(await openTab("/"), "/sw.js");
    const tab = await openTab("/old");
    const inWorker = () =>
      new Promise((resolve) => new Worker("/w.js").onmessage = ({ data }) => resolve([location.pathname, data]));
    return [await tab.response.text(), await tab.evaluate(inWorker)];
  },
  "service: what a response says of itself": async ({ serve, openTab }) => {
    serve(site({ "/data": "data", "/sw.js": answering("worker", CLAIM) }));
    const tab = await openTab("/");
    await registered(tab, "/sw.js");
    return tab.evaluate(async () => {
      const all = await Promise.all(["/who", "/data#x"].map((path) => fetch(path)));
      return all.map(({ url, type, redirected, ok }) => [url, type, redirected, ok]);
    });
  },
  "service: an unregistered worker ends with its last tab": async ({ serve, openTab }) => {
    serve(site({ "/app/sw.js": CLAIM }));
    const [inside, outside] = [await openTab("/app/"), await openTab("/")];
    await registered(outside, "/app/sw.js");
    await outside.evaluate(async () => {
      const registration = await navigator.serviceWorker.getRegistration("/app/");
      globalThis.worker = registration.active;
      await registration.unregister();
    });
    const before = await outside.evaluate(() => worker.state);
    await inside.close(), await pause(1000);
    return [before, await outside.evaluate(() => worker.state)];
  },
  "service: a new version does not cut a response off": async ({ serve, openTab }) => {
    const slow =
      `onfetch = (e) => { let n = 0; e.request.url.endsWith("/slow") && e.respondWith(new Response(new ReadableStream({
      pull: (c) => new Promise((r) => setTimeout(r, 5)).then(() => n < 80 ? c.enqueue(Uint8Array.of(48 + n++ % 10)) : c.close()) }))); };`;
    const files = { "/sw.js": `${CLAIM} ${slow}` };
    serve(site(files));
    const tab = await openTab("/");
    await registered(tab, "/sw.js");
    files["/sw.js"] = "onmessage = () => skipWaiting();";
    await updated(tab);
    return tab.evaluate(async () => {
      const { waiting } = await navigator.serviceWorker.getRegistration();
      const response = await fetch("/slow");
      waiting.postMessage(0);
      return (await response.text()).length;
    });
  },
  "service: a request's defaults, and a redirected answer to a load": async ({ serve, openTab }) => {
    serve(site({
      "/moved": { body: "", status: 302, headers: { location: "/" } },
      "/sw.js": `${CLAIM} onfetch = (e) => e.respondWith(e.request.mode === "navigate" ? fetch("/moved") :
        Response.json([e.request.headers.get("accept"), e.request.body]));`,
    }));
    const tab = await openTab("/");
    await registered(tab, "/sw.js");
    return [await fetched(tab, "/x", { method: "POST" }), await openTab("/page").then(() => "loaded", () => "failed")];
  },
  "tabs: a page reloads itself": async ({ serve, openTab }) => {
    serve(site({}));
    const tab = await openTab("/");
    await tab.evaluate(() => {
      globalThis.mark = 1;
      addEventListener("pagehide", () => sessionStorage.left = "yes");
      setTimeout(() => location.reload());
    });
    await pause(1000);
    return tab.evaluate(() => [typeof mark, sessionStorage.left]);
  },
  "shared: a script that does not parse": async ({ serve, openTab }) => {
    serve(site({ "/s.js": "(" }));
    return askedShared(await openTab("/"), "/s.js");
  },
  "shared: it can close itself, and starts again": async ({ serve, openTab }) => {
    serve(
      site({
        "/s.js":
          `let n = 0; onconnect = ({ ports: [port] }) => port.onmessage = ({ data }) => { port.postMessage(++n); if (data) close(); };`,
      }),
    );
    const tab = await openTab("/");
    const first = [await askedShared(tab, "/s.js", false), await askedShared(tab, "/s.js", true)];
    await pause(1000);
    return [first, await askedShared(tab, "/s.js", false)];
  },
};
