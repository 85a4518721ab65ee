// The response headers that act on storage.
import assert from "node:assert/strict";
import { PERSISTENT } from "../../../mod.ts";
import { readSharedStorage } from "../../../shared_storage.ts";
import { handleTree, put, save } from "../../support/files.js";
import { fresh, ORIGIN } from "../../support/stores.js";

Deno.test("Clear-Site-Data skips empty and unknown parts, as Chromium does", async () => {
  using t = fresh();
  for (const header of [`"cache", "storage",`, `"cache",, "storage"`, `,"storage"`, `cache, "storage"`, `"x\\", "*"`]) {
    await save(await t.site.storage.getDirectory(), "f", "x");
    await t.site.applyHeaders({ "clear-site-data": header });
    assert.deepEqual(t.store.origins(), [], header);
  }
});

const NEWS = "https://news.example";
const filesOf = async (storage) => handleTree(await storage.getDirectory());

Deno.test("Activate-Storage-Access activates a stored grant, and never makes one", async () => {
  using t = fresh({ allowStorageAccess: () => true });
  const apply = async (value) => {
    const site = t.store.origin(ORIGIN, { topLevelSite: NEWS });
    return [(await site.applyHeaders({ "Activate-Storage-Access": value })).retry, site.storageAccessStatus()];
  };
  assert.deepEqual(await apply("load"), [false, "none"]);
  await t.store.origin(NEWS).requestStorageAccessFor(ORIGIN);
  assert.deepEqual(await apply("load"), [false, "active"]);
  for (const allowed of ["*", `"${NEWS}"`]) {
    assert.deepEqual(await apply(`retry; allowed-origin=${allowed}`), [true, "active"]);
  }
  for (const value of ["retry", `retry; allowed-origin="https://else.example"`, `"load"`, "load;"]) {
    assert.deepEqual(await apply(value), [false, "inactive"], value);
  }
});

Deno.test("Clear-Site-Data clears that origin in that partition, by quoted directives, for secure origins", async () => {
  using t = fresh();
  const others = [t.store.origin(ORIGIN, { topLevelSite: NEWS }), t.store.origin("http://example.com")];
  for (const site of others) await save(await site.storage.getDirectory(), "f", "x");
  const left = async (header) => {
    await put((await t.site.requestFileSystem(PERSISTENT)).root, "f", "x");
    for (const name of ["a", "b"]) await t.site.storageBuckets.open(name);
    await t.site.applyHeaders(new Headers({ "shared-storage-write": "set;key=k;value=v" }));
    await t.site.applyHeaders(new Headers({ "clear-site-data": header }));
    const { usage } = await t.site.webkitPersistentStorage.queryUsageAndQuota();
    return [usage, ...await t.site.storageBuckets.keys(), ...readSharedStorage(t.site).keys()].join(" ");
  };
  for (const header of [`"storage"`, `"*"`, `"cache", "future",\t"storage"`]) {
    assert.equal(await left(header), "0", header);
  }
  for (
    const header of [
      "storage",
      "*",
      `"cookies"`,
      `"Storage"`,
      `"storage`,
      `"storage:Bad"`,
      "",
      `"storage",${" ".repeat(300_000)}"*"`,
    ]
  ) {
    assert.equal(await left(header), "161 a b k", header.slice(0, 20));
  }
  assert.equal(await left(`"storage:a", "storage:missing"`), "161 b k");
  await others[1].applyHeaders({ "clear-site-data": `"*"` });
  for (const site of others) assert.deepEqual(await filesOf(site.storage), { f: "x" });
});
