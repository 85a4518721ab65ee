// The file server's preconditions and content types.
import assert from "node:assert/strict";
import { save } from "../support/files.js";
import { serve } from "../support/file_server.js";
import { fresh, ORIGIN } from "../support/stores.js";

const url = (path) => `filesystem:${ORIGIN}/opfs/${path}`;

Deno.test("a request's preconditions are those of RFC 9110, in its order", async () => {
  using t = fresh({ now: () => Date.UTC(2030, 0, 2, 3, 4, 5, 600) });
  await using server = await serve(t.site);
  const root = await t.site.storage.getDirectory();
  await save(root, "f", "old version");
  const stale = (await t.site.fetch(url("f"))).headers.get("etag");
  await save(root, "f", "new version");
  const etag = (await t.site.fetch(url("f"))).headers.get("etag");
  const same = "Wed, 02 Jan 2030 03:04:05 GMT";
  const earlier = "Wed, 02 Jan 2030 03:04:04 GMT";
  const table = [
    [{ "if-match": stale }, 412],
    [{ "if-match": `W/${etag}` }, 412],
    [{ "if-match": `"a,b", ${etag}` }, 206],
    [{ "if-match": "*" }, 206],
    [{ "if-unmodified-since": earlier }, 412],
    [{ "if-unmodified-since": "Wednesday, 02-Jan-30 03:04:04 GMT" }, 412],
    [{ "if-unmodified-since": "Wed Jan  2 03:04:04 2030" }, 412],
    [{ "if-unmodified-since": same }, 206],
    [{ "if-unmodified-since": "1" }, 206],
    [{ "if-unmodified-since": earlier, "if-match": etag }, 206],
    [{ "if-none-match": `W/${etag}` }, 304],
    [{ "if-none-match": etag, "if-match": stale }, 412],
    [{ "if-modified-since": same }, 206],
    [{ "if-modified-since": earlier }, 206],
    [{ "if-modified-since": same, "if-none-match": stale }, 206],
    [{ "if-range": etag }, 206],
    [{ "if-range": stale }, 200],
    [{ "if-range": `W/${etag}` }, 200],
    [{ "if-range": same }, 200],
  ];
  for (const [conditions, status] of table) {
    const headers = { range: "bytes=4-", ...conditions };
    for (const response of [await t.site.fetch(url("f"), { headers }), await server.get("f", headers)]) {
      await response.text();
      assert.equal(response.status, status, JSON.stringify(conditions));
    }
  }
});

Deno.test("the server labels UTF-8 text, and no other", async () => {
  using t = fresh();
  await using server = await serve(t.site);
  const root = await t.site.storage.getDirectory();
  const files = [
    ["a.txt", "é", "text/plain; charset=utf-8"],
    ["late.txt", `${"a".repeat(100_000)}é`, "text/plain; charset=utf-8"],
    ["latin.txt", Uint8Array.of(0xe9, 0x20), "text/plain"],
    ["a.png", "é", "image/png"],
  ];
  for (const [name, content, type] of files) {
    await save(root, name, content);
    const response = await server.get(name);
    await response.body.cancel();
    assert.equal(response.headers.get("content-type"), type);
  }
});
