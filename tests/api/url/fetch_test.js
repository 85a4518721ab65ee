// fetch() of a filesystem: URL.
import assert from "node:assert/strict";
import { openStore, TEMPORARY } from "../../../mod.ts";
import { assertBytes, pattern, put, save } from "../../support/files.js";
import { connect } from "../../support/sqlite.js";
import { fresh, MiB, ORIGIN, scratch } from "../../support/stores.js";

const BASE = `filesystem:${ORIGIN}/temporary`;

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

Deno.test("null is a malformed URL like any other", async () => {
  using t = fresh();
  await assert.rejects(t.site.fetch(null), { name: "EncodingError" });
});
