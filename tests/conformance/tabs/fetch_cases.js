// Requests and responses between tabs, service workers and the server. Chromium's answers are in fetch_cases.json.
import { askedShared, CLAIM, pause, registered, site } from "./helpers.js";

/** Tabs and workers get `attempt(action)`, which gives the result or `!ErrorName`, and `fieldsOf(request)`. */
const HELPERS = `
  globalThis.attempt = (action) => Promise.resolve().then(action).catch((error) => "!" + error.name);
  globalThis.fieldsOf = (request) =>
    ["mode", "credentials", "cache", "redirect", "destination", "referrer", "keepalive"].map((name) => request[name]);
  globalThis.log = [];`;

const REDIRECT = { "/moved": { body: "", status: 302, headers: { location: "/target/" } } };

/** A tab under a service worker. `onFetch` is its listener's code, and sees `event`, `request` and `path`. */
async function controlledTab({ serve, openTab }, onFetch, files = {}) {
  const worker = `${HELPERS} ${CLAIM}
    onfetch = (event) => {
      const { request } = event;
      const path = new URL(request.url).pathname;
      if (path === "/log") return event.respondWith(Response.json(log));
      ${onFetch}
    };`;
  serve(site({ ...files, "/sw.js": worker }));
  const tab = await openTab("/?query#hash");
  await tab.evaluate(HELPERS);
  await registered(tab, "/sw.js");
  await tab.evaluate(async () => {
    const { serviceWorker } = navigator;
    if (!serviceWorker.controller) await new Promise((resolve) => serviceWorker.oncontrollerchange = resolve);
  });
  return tab;
}

/** The worker's log, once it has `length` entries. */
async function logOf(tab, length) {
  for (;; await pause(20)) {
    const log = await tab.evaluate(async () => await (await fetch("/log")).json());
    if (log.length >= length) return log;
  }
}

const ANSWER_WITH_FIELDS = `
  const copies = [request, request.clone(), new Request(request), new Request(request, { cache: "reload" })];
  const changes = Promise.all(copies.map((copy) => attempt(() => copy.headers.set("x-a", "1") ?? "changed")));
  event.respondWith(changes.then((changes) => Response.json([...copies.map(fieldsOf), changes])));`;

export default {
  async "a fetch event's request, and its copies"(browser) {
    const tab = await controlledTab(browser, ANSWER_WITH_FIELDS);
    return tab.evaluate(async () => {
      const init = { mode: "same-origin", credentials: "include", cache: "no-store", redirect: "manual" };
      const responses = [fetch("/x"), fetch(new Request("/x", { ...init, keepalive: true })), fetch("/x", init)];
      return await Promise.all(responses.map(async (response) => (await response).json()));
    });
  },

  async "a navigation's request, and a reload's"(browser) {
    await controlledTab(browser, ANSWER_WITH_FIELDS);
    const tab = await browser.openTab("/page/");
    return [await tab.response.json(), await (await tab.reload()).json()];
  },

  async "referrers"(browser) {
    const tab = await controlledTab(browser, `event.respondWith(new Response(request.referrer));`);
    return tab.evaluate(async () => {
      const policies = ["no-referrer", "origin", "same-origin", "unsafe-url"];
      const inits = [{}, { referrer: "" }, { referrer: "/a#b" }, ...policies.map((it) => ({ referrerPolicy: it }))];
      const referrers = [];
      for (const url of ["/x", "http://127.0.0.1:8123/x"]) {
        for (const init of inits) referrers.push(await attempt(async () => (await fetch(url, init)).text()));
      }
      return referrers;
    });
  },

  async "request bodies"(browser) {
    const tab = await controlledTab(
      browser,
      `if (path === "/echo") {
        if (request.method === "PUT") request.clone().text();
        if (request.method === "PATCH") request.text();
        if (request.method === "DELETE") event.respondWith(fetch(request));
        return;
      }
      const read = path === "/form"
        ? request.formData().then((form) => [...form].map(([name, value]) => [name, value.name ?? value, value.type]))
        : request.text().then((text) => [request.headers.get("content-type"), request.body === null, text]);
      event.respondWith(read.then((value) => Response.json(value)));`,
    );
    return tab.evaluate(async () => {
      const form = new FormData();
      form.append("a", "1");
      form.append("f", new File(["x"], "n.txt", { type: "text/plain" }));
      const bodies = [new URLSearchParams("a=1"), new Blob(["b"], { type: "a/b" }), "", null];
      const responses = [
        fetch("/form", { method: "POST", body: form }),
        ...bodies.map((body) => fetch("/x", { method: "POST", body })),
        ...["PUT", "PATCH", "DELETE"].map((method) => fetch("/echo", { method, body: "text" })),
      ];
      return await Promise.all(responses.map(async (response) => (await response).text()));
    });
  },

  async "redirects through a worker"(browser) {
    const tab = await controlledTab(
      browser,
      `if (path === "/made") event.respondWith(Response.redirect("/target/"));
      else if (path === "/to-own") event.respondWith(Response.redirect("/own/"));
      else if (path === "/own/") event.respondWith(new Response("own"));
      else if (path === "/followed") event.respondWith(fetch("/moved"));
      else if (path === "/opaque") event.respondWith(fetch("/moved", { redirect: "manual" }).then((it) => it.clone()));
      else event.respondWith(fetch(request));`,
      REDIRECT,
    );
    const paths = ["/made", "/to-own", "/moved", "/followed", "/opaque"];
    const answers = await tab.evaluate(async (paths) => {
      const shapeOf = (it) => [it.status, it.ok, it.type, it.url, it.redirected, it.headers.has("location")];
      const shapes = [];
      for (const path of paths) {
        for (const redirect of ["follow", "manual", "error"]) {
          shapes.push(await attempt(async () => shapeOf((await fetch(path, { redirect })).clone())));
        }
      }
      return shapes;
    }, paths);
    for (const path of paths) {
      answers.push(await browser.openTab(path).then((it) => it.evaluate(() => location.pathname), () => "fails"));
    }
    return answers;
  },

  async "an opaque redirect in a cache still leads a navigation"(browser) {
    const tab = await controlledTab(
      browser,
      `if (path === "/cached") event.respondWith(caches.match("/cached"));`,
      REDIRECT,
    );
    const shape = await tab.evaluate(async () => {
      const cache = await caches.open("pages");
      await cache.put("/cached", await fetch("/moved", { redirect: "manual" }));
      const { status, type, url, headers, body } = await cache.match("/cached");
      return [status, type, url, [...headers], body];
    });
    return [shape, await (await browser.openTab("/cached")).evaluate(() => location.pathname)];
  },

  async "a fetched response's headers"(browser) {
    const tab = await controlledTab(
      browser,
      `if (path === "/own") event.respondWith(new Response("", { headers: { "set-cookie": "a=1", "x-a": "1" } }));`,
    );
    return tab.evaluate(async () => {
      const answers = [];
      for (const url of ["/own", "/", URL.createObjectURL(new Blob(["blob"]))]) {
        const response = await fetch(url);
        answers.push(response.headers.get("set-cookie"), response.headers.get("x-a"));
        for (const { headers } of [response, response.clone(), new Response("", response)]) {
          answers.push(
            await attempt(() => headers.set("a", "b")),
            await attempt(() => headers.append("a", "b")),
            await attempt(() => headers.delete("a")),
          );
        }
      }
      return answers;
    });
  },

  async "a body that is aborted, is cancelled or fails"(browser) {
    const tab = await controlledTab(
      browser,
      `const source = {
        start: (controller) => controller.enqueue(path === "/text" ? "x" : Uint8Array.of(65)),
        pull: (controller) => path === "/fails" && controller.error(new RangeError("x")),
        cancel: () => path !== "/text" && log.push(path),
      };
      event.respondWith(new Response(new ReadableStream(source)));`,
    );
    const outcomes = await tab.evaluate(async () => {
      const controller = new AbortController();
      const aborted = (await fetch("/aborted", { signal: controller.signal })).body.getReader();
      await aborted.read();
      controller.abort();
      await (await fetch("/cancelled")).body.cancel();
      const textOf = (url) => attempt(async () => (await fetch(url)).text());
      return [await attempt(() => aborted.read()), await textOf("/fails"), await textOf("/text")];
    });
    return [outcomes, (await logOf(tab, 2)).sort()];
  },

  async "the destinations of workers' scripts"(browser) {
    const tab = await controlledTab(
      browser,
      `if (!path.endsWith(".js")) return;
      log.push([path, request.destination, request.mode]);
      const script = path === "/import.js" ? "" : 'importScripts("import.js"); self.postMessage?.(1);' +
        "self.onconnect = (event) => event.ports[0].postMessage(1);";
      event.respondWith(new Response(script, { headers: { "content-type": "text/javascript" } }));`,
    );
    await askedShared(tab, "/shared.js");
    await tab.evaluate(() => new Promise((resolve) => new Worker("/dedicated.js").onmessage = () => resolve()));
    return logOf(tab, 4);
  },

  async "beacons"(browser) {
    const tab = await controlledTab(
      browser,
      `if (!path.startsWith("/beacon")) return;
      const fields = [path, request.method, request.mode, request.credentials, request.keepalive];
      const read = request.text().then((text) => log.push([...fields, request.headers.get("content-type"), text]));
      event.respondWith(read.then(() => new Response("")));`,
    );
    const results = await tab.evaluate(async () => [
      navigator.sendBeacon("/beacon/1"),
      navigator.sendBeacon("/beacon/2", "text"),
      navigator.sendBeacon("/beacon/3", new Blob(["{}"], { type: "application/json" })),
      navigator.sendBeacon("/beacon/4", new URLSearchParams("a=1")),
      navigator.sendBeacon("/beacon/large", new Uint8Array(65537)),
      await attempt(() => navigator.sendBeacon("data:,")),
      await attempt(() => navigator.sendBeacon("http://")),
      await attempt(() => navigator.sendBeacon("/beacon/stream", new ReadableStream())),
    ]);
    await tab.evaluate(() => addEventListener("pagehide", () => navigator.sendBeacon("/beacon/5", new Blob(["bye"]))));
    await tab.reload();
    return [results, (await logOf(tab, 5)).sort()];
  },
};
