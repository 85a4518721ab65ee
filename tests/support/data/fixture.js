// Writes the fixture of the current format: deno run -A tests/support/data/fixture.js
// A fixture of a released format is never written again.
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { MIGRATIONS } from "../../../lib/store/format/migrations.ts";
import { openStore } from "../../../mod.ts";
import { getSharedStorage } from "../../../shared_storage.ts";
import { put, save } from "../files.js";
import { ORIGIN, PROJECT, scratch } from "../stores.js";

using folder = scratch();
const options = { quota: 2 ** 40, capacity: 2 ** 41, now: () => 1_700_000_000_000, allowStorageAccess: () => true };
const store = openStore(folder("store.db"), options);
const site = store.origin(ORIGIN);
const { root } = await site.requestFileSystem(1);
const original = await put(
  await root.getDirectory("Docs", { create: true }),
  "Résumé.txt",
  "long text ".repeat(20_000),
);
await (await original.copyTo(root, "copy.txt")).createWriter().then((writer) =>
  new Promise((resolve) => (writer.onwriteend = resolve, writer.truncate(70_000)))
);
await put((await site.requestFileSystem(0)).root, "empty", "");
await save(await site.storage.getDirectory(), "sparse", { type: "write", position: 5 * 2 ** 30, data: "end" });
await site.storage.persist();
const bucket = await site.storageBuckets.open("inbox", {
  quota: 5000,
  durability: "strict",
  expires: 1_800_000_000_000,
});
await save(await bucket.getDirectory(), "mail", "in a bucket");
await getSharedStorage(site).set("key", "value");
const embedded = store.origin(ORIGIN, { topLevelSite: "https://news.example" });
embedded.setQuota({ temporary: 9000 });
await save(await embedded.storage.getDirectory(), "third", "party");
await embedded.requestStorageAccess();

const opening = site.indexedDB.open("library", 3);
opening.onupgradeneeded = () => {
  const books = opening.result.createObjectStore("books", { keyPath: "id", autoIncrement: true });
  books.createIndex("tags", "tags", { multiEntry: true });
  books.put({
    tags: ["sea", "whale"],
    published: new Date(0),
    prices: new Map([["€", 12n]]),
    cover: new Blob(["art"]),
  });
};
await new Promise((resolve) => opening.onsuccess = resolve);
const cache = await bucket.caches.open("pages");
await cache.put(`${ORIGIN}/index.html`, new Response("<p>cached", { headers: { "content-type": "text/html" } }));
site.localStorage.setItem("theme", "dark");
await site.checkpoints.create("first");
site.localStorage.setItem("theme", "light");
store.close();
fs.writeFileSync(
  `${PROJECT}tests/fixtures/format_${MIGRATIONS.length}.db.gz`,
  gzipSync(fs.readFileSync(folder("store.db"))),
  { flag: "wx" },
);
