// A site with every kind of storage, and a profile in which a real Chromium has visited it.
import { once } from "node:events";
import { createServer } from "node:http";
import { launchProfile, visit } from "../../support/chromium.js";

const SCRIPTS = {
  "/sw.js": `\ufeffimportScripts("lib.js");
    onsync = (event) => event.waitUntil(Promise.reject());
    onfetch = (event) => {
      const { pathname } = new URL(event.request.url);
      if (pathname === "/who") event.respondWith(new Response(self.word));
      if (pathname === "/app") event.respondWith(caches.match("/page"));
    };`,
  "/lib.js": `self.word = "imported é 😀";`,
  "/m/sw.js": `import { word } from "./word.js"; onfetch = (event) => event.respondWith(new Response(word));`,
  "/w/old.js": `onfetch = (event) => event.respondWith(new Response("old"));`,
  "/w/new.js": `onfetch = (event) => event.respondWith(new Response("was waiting"));`,
  "/m/word.js": `export const word = "from a module";`,
};

function answer({ url }, response) {
  if (SCRIPTS[url]) return response.setHeader("content-type", "text/javascript").end(SCRIPTS[url]);
  if (url === "/moved") return response.writeHead(302, { location: "/page" }).end();
  response.writeHead(200, {
    "content-type": "text/html",
    "access-control-allow-origin": "*",
    "access-control-expose-headers": "X-Shown",
    "set-cookie": "a=b",
    "x-shown": ["one", "two"],
    "x-hidden": "é",
  });
  response.end("<!doctype html><body>The app");
}

/** For `await using`: `{ origin, embedded }`, two origins of one server. */
export async function serveSite() {
  const server = createServer(answer);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  return {
    origin: `http://127.0.0.1:${port}`,
    embedded: `http://localhost:${port}`,
    [Symbol.asyncDispose]: () => new Promise((resolve) => (server.close(resolve), server.closeAllConnections())),
  };
}

/** Runs in a page. */
async function fillFirstParty([embedded, longBytes]) {
  Object.assign(localStorage, { latin: "é", "😀": "\ud800 alone", "": "", "zero\0": "\0", gone: "soon" });
  localStorage.packed = "again and ".repeat(200);
  localStorage.removeItem("gone");

  const cache = await caches.open("z, the first \ud800");
  await caches.open("deleted");
  await caches.open("a, empty");
  await caches.delete("deleted");
  await cache.put("/replaced", new Response("old"));
  await cache.addAll(["/page", "/page?query#fragment", "/moved", `${embedded}/cors`, "/deleted"]);
  await cache.delete("/deleted");
  await cache.put("/replaced", new Response("new", { status: 201, statusText: "Made" }));
  for (const language of ["fr", "de"]) {
    const request = new Request("/varied", { headers: { "X-Language": language } });
    await cache.put(request, new Response(language, { headers: { Vary: "x-language" } }));
  }
  await cache.put("/opaque", await fetch(`${embedded}/opaque`, { mode: "no-cors" }));
  await cache.put("/manual", await fetch("/moved", { redirect: "manual" }));
  await cache.put("/none", new Response(null, { status: 204 }));
  await cache.put("/empty", new Response(""));
  await cache.put("/error", Response.error());
  await cache.put("/long", new Response(Uint8Array.from({ length: longBytes }, (_, i) => i % 251)));

  await navigator.storageBuckets.open("empty", { quota: 12_345 });
  const bucket = await navigator.storageBuckets.open("inbox");
  await (await bucket.caches.open("mail")).put("/letter", new Response("in a bucket"));

  await new Promise((onsuccess) => Object.assign(bucket.indexedDB.open("letters", 2), { onsuccess }));

  async function activated(registration) {
    while (registration.active?.state !== "activated") await new Promise((resolve) => setTimeout(resolve, 10));
    return registration;
  }
  const { navigationPreload, sync } = await activated(await navigator.serviceWorker.register("/sw.js"));
  await navigationPreload.enable();
  await navigationPreload.setHeaderValue("early");
  await activated(await navigator.serviceWorker.register("/m/sw.js", { type: "module", updateViaCache: "none" }));
  await sync.register("outbox");

  // A frame that the old worker controls keeps the new one waiting.
  const outdated = await activated(await navigator.serviceWorker.register("/w/old.js"));
  await new Promise((onload) => {
    document.body.append(Object.assign(document.createElement("iframe"), { src: "/w/", onload }));
  });
  await navigator.serviceWorker.register("/w/new.js");
  while (!outdated.waiting) await new Promise((resolve) => setTimeout(resolve, 10));
}

/** Runs in a page or a frame. */
async function fillLittle(word) {
  localStorage.where = word;
  await new Promise((onsuccess) => Object.assign(indexedDB.open(word, 3), { onsuccess }));
  await (await caches.open("where")).put("/where", new Response(word));
}

/** Runs in a page, or is given a site of a store: localStorage, caches and the names of databases. */
export async function readBack(site) {
  const { localStorage, caches, indexedDB } = site ?? globalThis;
  const { storageBuckets } = site ?? navigator;
  async function entryOf(cache, request) {
    const response = await cache.match(request);
    const { status, statusText, ok, type, url, redirected } = response;
    const hasBody = response.body !== null;
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-1", await response.arrayBuffer())).join();
    const head = { status, statusText, ok, type, url, redirected, headers: [...response.headers] };
    return { request: [request.url, ...request.headers], ...head, hasBody, digest };
  }
  async function contentOf(caches) {
    const all = [];
    for (const name of await caches.keys()) {
      const cache = await caches.open(name);
      all.push([name, await Promise.all((await cache.keys()).map((request) => entryOf(cache, request)))]);
    }
    return all;
  }
  const buckets = {};
  for (const name of await storageBuckets.keys()) {
    const bucket = await storageBuckets.open(name);
    buckets[name] = [await contentOf(bucket.caches), await bucket.indexedDB.databases()];
  }
  const keys = Array.from({ length: localStorage.length }, (_, i) => localStorage.key(i)).sort();
  const values = keys.map((key) => [key, localStorage.getItem(key)]);
  // As JSON, in which a lone surrogate survives the way out of a browser.
  return JSON.stringify({ values, caches: await contentOf(caches), databases: await indexedDB.databases(), buckets });
}

function embed(url) {
  return new Promise((onload) => {
    document.body.append(Object.assign(document.createElement("iframe"), { src: url, onload }));
  });
}

/** Has Chromium write a profile. Returns what it reads back: `{ first, partitioned, other }`. */
export async function writeProfile(folder, { origin, embedded }, { args, longBytes, whileOpen }) {
  await using browser = await launchProfile(folder, args);
  const page = await visit(browser, origin);
  await page.evaluate(fillFirstParty, [embedded, longBytes]);
  await page.evaluate(embed, embedded);
  const frame = page.frames().at(-1);
  await frame.evaluate(fillLittle, "in a frame");
  const other = await visit(browser, embedded);
  await other.evaluate(fillLittle, "at the top");
  await whileOpen?.();
  const seenBy = async (context) => JSON.parse(await context.evaluate(readBack));
  return { first: await seenBy(page), partitioned: await seenBy(frame), other: await seenBy(other) };
}
