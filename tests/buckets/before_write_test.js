// Every write of a program's data asks the hook behind `controls.failNextWrite` first.
import assert from "node:assert/strict";
import { createFs } from "../../lib/fs/mod.ts";
import { writeValues } from "../../lib/records/mod.ts";
import { sites } from "../../lib/web/mod.ts";
import { fresh } from "../support/stores.js";

const FAILURE = new DOMException("On purpose", "UnknownError");

/** A site with "old" in the file `a`, in a cache and in localStorage. `arm()` fails its next write. */
async function prepared(t) {
  const { site } = t;
  const { shelf } = sites.of(site);
  const fs = createFs(site, "opfs");
  fs.writeFileSync("/a", "old");
  const root = await site.storage.getDirectory();
  const cache = await site.caches.open("v1");
  await cache.put("/a", new Response("old"));
  site.localStorage.setItem("a", "old");
  let isArmed = false;
  const beforeWrite = () => {
    if (!isArmed) return;
    isArmed = false;
    throw FAILURE;
  };
  shelf.volume.testHooks = { strict: false, beforeWrite };
  const entry = site.resolveLocalFileSystemSyncURL(`filesystem:${site.origin}/opfs/a`);
  return { site, shelf, fs, root, cache, entry, handle: await root.getFileHandle("a"), arm: () => isArmed = true };
}

const WRITES = {
  "a stream's truncate": async ({ handle }) => (await handle.createWritable({ keepExistingData: true })).truncate(1),
  "a truncate command": async ({ handle }) => (await handle.createWritable()).write({ type: "truncate", size: 9 }),
  "closing a stream that empties its file": async ({ handle }) => (await handle.createWritable()).close(),
  "a FileWriter's truncate": ({ entry }) => entry.createWriter().truncate(1),
  "copyTo": ({ entry }) => entry.copyTo(entry.getParent(), "b"),
  "the view's truncate": ({ fs }) => fs.truncateSync("/a", 1),
  "the view's copyFile": ({ fs }) => fs.copyFileSync("/a", "/b"),
  "opening a file to replace it": ({ fs }) => fs.openSync("/a", "w"),
  "a cache's delete": ({ cache }) => cache.delete("/a"),
  "localStorage's clear": ({ site }) => site.localStorage.clear(),
  "a write to Shared Storage": ({ shelf }) => writeValues(shelf, [{ type: "append", key: "a", value: "new" }]),
};

for (const [name, write] of Object.entries(WRITES)) {
  Deno.test(`${name} fails as the next write, and changes nothing`, async () => {
    using t = fresh();
    const parts = await prepared(t);
    const { fs, cache, site } = parts;
    parts.arm();
    await assert.rejects(async () => await write(parts), { name: "UnknownError", message: "On purpose" });
    assert.deepEqual([fs.readdirSync("/"), fs.readFileSync("/a", "utf8")], [["a"], "old"]);
    assert.deepEqual([await (await cache.match("/a")).text(), site.localStorage.a], ["old", "old"]);
  });
}

Deno.test("the steps that lead up to a write leave the failure to it", async () => {
  using t = fresh();
  const { root, site, arm } = await prepared(t);
  arm();
  await site.caches.open("v2");
  await root.removeEntry("a");
  const stream = await (await root.getFileHandle("a", { create: true })).createWritable();
  await stream.seek(1);
  await assert.rejects(stream.write("new"), { message: "On purpose" });
});
