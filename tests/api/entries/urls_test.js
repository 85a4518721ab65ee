// The URLs of entries.
import assert from "node:assert/strict";
import { PERSISTENT, TEMPORARY } from "../../../mod.ts";
import { put, read } from "../../support/files.js";
import { testOnDeno } from "../../support/needs.js";
import { run, scriptOf } from "../../support/processes.js";
import { fresh, ORIGIN, PROJECT, scratch } from "../../support/stores.js";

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
