import assert from "node:assert/strict";
import { testOnDeno } from "../../support/needs.js";
import { connect } from "../../support/sqlite.js";
import { openStore, PERSISTENT, TEMPORARY } from "../../../mod.ts";
import { assertBytes, pattern, put, read, save } from "../../support/files.js";
import { run, scriptOf } from "../../support/processes.js";
import { fresh, MiB, ORIGIN, PROJECT, scratch } from "../../support/stores.js";

const BASE = `filesystem:${ORIGIN}/temporary`;

testOnDeno(
  "it tests Deno's permissions",
  "a second run reads by URL what the first wrote, with permission for the store's folder alone",
  () => {
    using folder = scratch();
    const runScript = (body) =>
      run(Deno.execPath(), ["run", "--no-prompt", `-R=${folder()}`, `-W=${folder()}`, "-"], {
        cwd: PROJECT,
        input: scriptOf(body, [folder("app.db")]),
      });
    const first = runScript(async ({ openStore }, path) => {
      const site = openStore(path, { durability: "strict" }).origin("https://a.example", {
        topLevelSite: "https://b.example",
      });
      const entry = site.requestFileSystemSync(1, 0).root.getFile("a.txt", { create: true });
      entry.createWriter().write(new Blob(["hello", new Uint8Array(6_000_000)]));
      const handle = await (await site.storage.getDirectory()).getFileHandle("b.txt", { create: true });
      (await handle.createSyncAccessHandle()).write(new TextEncoder().encode("never flushed"));
    });
    const second = runScript(async ({ openStore }, path) => {
      const site = openStore(path).origin("https://a.example", { topLevelSite: "https://b.example" });
      const range = await site.fetch("filesystem:https://a.example/persistent/a.txt", {
        headers: { range: "bytes=0-4" },
      });
      console.log(await range.text(), await (await site.fetch("filesystem:https://a.example/opfs/b.txt")).text());
    });
    assert.deepEqual([first.stderr, second.stderr, second.stdout], ["", "", "hello never flushed\n"]);
  },
);

Deno.test("awkward names survive toURL() and back", async () => {
  using t = fresh();
  const { root } = await t.site.requestFileSystem(TEMPORARY);
  for (const name of ["a#b", "50%", "a%20b", "a b", "%2e%2e", "it's", "😀"]) {
    const url = (await put(root, name, name)).toURL();
    assert.deepEqual(
      [await read(await t.site.resolveLocalFileSystemURL(url)), await (await t.site.fetch(url)).text()],
      [name, name],
    );
  }
});

Deno.test("an origin is normalized from any URL that has it", () => {
  using t = fresh();
  const same = ["https://Example.com:443/page?q#h", "blob:https://example.com/id", `${BASE}/x`, new URL(ORIGIN)];
  for (const url of same) assert.equal(t.store.origin(url).origin, ORIGIN);
});

Deno.test("origins that differ in scheme, host or port have separate files", async () => {
  using t = fresh();
  const distinct = [
    ORIGIN,
    "http://example.com",
    `${ORIGIN}:8443`,
    "file:///a/b.html",
    "chrome-extension://id/x",
    "http://[::1]:80",
  ];
  for (const url of distinct) await put((await t.store.origin(url).requestFileSystem(PERSISTENT)).root, "who", url);
  for (const url of distinct) {
    const site = t.store.origin(url);
    assert.equal(await (await site.fetch(`filesystem:${site.origin}/persistent/who`)).text(), url);
  }
});

Deno.test("a URL with an opaque origin is a SecurityError", () => {
  using t = fresh();
  for (const url of ["data:text/plain,x", "null", "blob:null/id", "about:blank"]) {
    assert.throws(() => t.store.origin(url), { name: "SecurityError" });
  }
});

Deno.test("an origin that is no URL is a TypeError", () => {
  using t = fresh();
  for (const url of ["example.com", "", 5, null]) assert.throws(() => t.store.origin(url), TypeError);
});

Deno.test("no URL leaves its sandbox, and malformed ones get Chromium's errors", async () => {
  using t = fresh();
  await put((await t.site.requestFileSystem(PERSISTENT)).root, "secret", "x");
  const outcomes = {
    [`${BASE}/../persistent/secret`]: "NotFoundError",
    [`${BASE}/%2e%2E/persistent/secret`]: "NotFoundError",
    [`${BASE}\\..\\persistent\\secret`]: "NotFoundError",
    [`${BASE}/..%2Fpersistent%2Fsecret`]: "EncodingError",
    [`${BASE}/..%5Cpersistent`]: "SecurityError",
    [`${BASE}/a%00`]: "EncodingError",
    [`${BASE}/%ff`]: "NotFoundError",
    [`filesystem:${ORIGIN}/other/x`]: "EncodingError",
    [`filesystem:${ORIGIN}@evil.example/persistent/secret`]: "SecurityError",
    [`${ORIGIN}/persistent/secret`]: "EncodingError",
    "not a url": "EncodingError",
  };
  for (const [url, name] of Object.entries(outcomes)) {
    await assert.rejects(t.site.resolveLocalFileSystemURL(url), { name }, url);
  }
  await assert.rejects(t.store.origin("https://b.example").fetch(`filesystem:${ORIGIN}/persistent/secret`), {
    name: "SecurityError",
  });
});

/** Writes the ten bytes of "a.mp4". `get` fetches it, and gives the status, the text and the Content-Range. */
async function video(site) {
  const { root } = await site.requestFileSystem(TEMPORARY);
  const url = (await put(root, "a.mp4", "0123456789")).toURL();
  const get = async (headers, method, target = url) => {
    const response = await site.fetch(target, { headers, method });
    return [response.status, await response.text(), response.headers.get("content-range")];
  };
  return { root, url, get };
}

const etagOf = async (site, url) => (await site.fetch(url, { method: "HEAD" })).headers.get("etag");

Deno.test("fetch() answers HEAD with the type and the length, and no body", async () => {
  using t = fresh();
  const { url } = await video(t.site);
  const head = await t.site.fetch(url, { method: "HEAD" });
  assert.deepEqual([head.body, head.url, ...["type", "length"].map((name) => head.headers.get(`content-${name}`))], [
    null,
    url,
    "video/mp4",
    "10",
  ]);
});

Deno.test("fetch() answers a range with the part of it that is in the file, or with 416", async () => {
  using t = fresh();
  const { get } = await video(t.site);
  assert.deepEqual(await get({ range: "bytes=2-4" }), [206, "234", "bytes 2-4/10"]);
  assert.deepEqual(await get({ range: "bytes=7-99" }), [206, "789", "bytes 7-9/10"]);
  assert.deepEqual(await get({ range: "bytes=-99" }), [206, "0123456789", "bytes 0-9/10"]);
  assert.deepEqual(await get({ range: "bytes=10-" }), [416, "", "bytes */10"]);
});

Deno.test("fetch() sends the whole file for several ranges, or for one that it cannot parse", async () => {
  using t = fresh();
  const { get } = await video(t.site);
  for (const range of ["bytes=0-1,5-6", "lines=1-2", "nonsense"]) {
    assert.deepEqual(await get({ range }), [200, "0123456789", null]);
  }
});

Deno.test("fetch() answers 304 to the current ETag", async () => {
  using t = fresh();
  const { url, get } = await video(t.site);
  const etag = await etagOf(t.site, url);
  assert.equal((await get({ "if-none-match": etag }))[0], 304);
});

Deno.test("fetch() sends the whole file when If-Range has an old ETag", async () => {
  using t = fresh();
  const { root, url, get } = await video(t.site);
  const etag = await etagOf(t.site, url);
  await put(root, "a.mp4", "X");
  assert.deepEqual(await get({ "if-range": etag, range: "bytes=0-0" }), [200, "X123456789", null]);
});

Deno.test("fetch() answers 405 to PUT, and 404 where there is no file", async () => {
  using t = fresh();
  const { get } = await video(t.site);
  assert.deepEqual([
    (await get({}, "PUT"))[0],
    (await get({}, "GET", `${BASE}/nope`))[0],
    (await get({}, "GET", BASE))[0],
  ], [405, 404, 404]);
});

Deno.test("fetch() rejects when its signal is aborted", async () => {
  using t = fresh();
  const { url } = await video(t.site);
  await assert.rejects(t.site.fetch(url, { signal: AbortSignal.abort() }), { name: "AbortError" });
});

Deno.test("a range is read without touching the rest of the file", async () => {
  using folder = scratch();
  using store = openStore(folder("store.db"));
  const site = store.origin(ORIGIN);
  const url = `filesystem:${ORIGIN}/opfs/f`;
  await save(await site.storage.getDirectory(), "f", pattern(6 * MiB));
  const db = connect(folder("store.db"));
  db.exec(`DELETE FROM chunks WHERE id IN (SELECT chunk FROM extents WHERE start != ${3 * MiB})`);
  db.close();
  const range = await site.fetch(url, { headers: { range: `bytes=${3 * MiB + 10}-${3 * MiB + 19}` } });
  assertBytes(await range.arrayBuffer(), pattern(10, 1, 3 * MiB + 10));
  await assert.rejects((await site.fetch(url)).arrayBuffer(), { name: "NotReadableError" });
});

Deno.test("install() adds the globals and teaches fetch, and its undo restores everything", async () => {
  using t = fresh();
  const describe = () =>
    [globalThis, globalThis.navigator ?? {}].map((target) =>
      Reflect.ownKeys(target).map((key) => [key, key === "fetch" && target[key]])
    );
  const before = describe();
  const uninstall = t.site.install();
  try {
    const { root } = await webkitRequestFileSystem(TEMPORARY, 0);
    const url = (await put(root, "f", "global")).toURL();
    for (const input of [url, new URL(url), new Request(url)]) {
      assert.equal(await (await fetch(input)).text(), "global");
    }
    assert.equal(await (await fetch("data:,other")).text(), "other");
    assert.ok(await navigator.storage.getDirectory() instanceof globalThis.FileSystemDirectoryHandle);
    assert.ok(
      "createSyncAccessHandle" in globalThis.FileSystemFileHandle.prototype && navigator.hardwareConcurrency > 0,
    );
  } finally {
    uninstall();
  }
  assert.deepEqual(describe(), before);
});
