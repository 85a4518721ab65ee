import assert from "node:assert/strict";
import { openStore, PERSISTENT } from "../../mod.ts";
import { readSharedStorage } from "../../shared_storage.ts";
import { handleTree, put, save } from "../support/files.js";
import { fresh, ORIGIN } from "../support/stores.js";

const NEWS = "https://news.example";
const NOT_ALLOWED = { name: "NotAllowedError" };
const filesOf = async (storage) => handleTree(await storage.getDirectory());

Deno.test("storage is partitioned by scheme and registrable domain, private suffixes included", () => {
  using t = fresh();
  const cases = [
    ["https://a.example.com", "https://b.example.com:8443/page", null],
    ["https://example.com", "http://example.com", "http://example.com"],
    ["https://a.co.uk", "https://www.b.co.uk", "https://b.co.uk"],
    ["https://a.github.io", "https://x.b.github.io", "https://b.github.io"],
    ["http://localhost:1", "http://localhost:2", null],
    ["http://127.0.0.1", "http://127.1.0.1", "http://127.1.0.1"],
    ["https://example.com", "chrome-extension://id/x", "chrome-extension://id"],
  ];
  for (const [origin, topLevelSite, expected] of cases) {
    assert.equal(t.store.origin(origin, { topLevelSite }).topLevelSite, expected);
  }
  assert.throws(() => t.store.origin(ORIGIN, { topLevelSite: "" }), TypeError);
});

Deno.test("a partition has its own files, quota and buckets", async () => {
  using t = fresh({ quota: 1000 });
  const embedded = t.store.origin(ORIGIN, { topLevelSite: NEWS });
  await save(await t.site.storage.getDirectory(), "first", "x".repeat(800));
  await save(await embedded.storage.getDirectory(), "third", "y".repeat(700));
  await embedded.storageBuckets.open("b");
  assert.deepEqual([Object.keys(await filesOf(embedded.storage)), await t.site.storageBuckets.keys()], [["third"], []]);
  assert.deepEqual(t.store.origins().map(({ topLevelSite, usage }) => [topLevelSite, usage]), [[null, 960], [
    NEWS,
    860,
  ]]);
});

Deno.test("storage access is refused by default", async () => {
  using t = fresh();
  const embedded = t.store.origin(ORIGIN, { topLevelSite: NEWS });
  await assert.rejects(embedded.requestStorageAccess(), NOT_ALLOWED);
  assert.deepEqual([await embedded.hasStorageAccess(), embedded.storageAccessStatus()], [false, "none"]);
});

Deno.test("a first party has storage access without asking", async () => {
  using t = fresh();
  assert.deepEqual([await t.site.hasStorageAccess(), t.site.storageAccessStatus()], [true, null]);
});

Deno.test("storage access is refused to an insecure origin, even by a host that allows it", async () => {
  using t = fresh();
  using willing = openStore(t.path, { allowStorageAccess: () => true });
  await assert.rejects(
    willing.origin("http://example.com", { topLevelSite: NEWS }).requestStorageAccess(),
    NOT_ALLOWED,
  );
});

/** A store whose host grants storage access, with one first-party file. `asked` lists what the host was asked. */
async function granting(now = () => 0) {
  const asked = [];
  const t = fresh({ now, allowStorageAccess: (...args) => asked.push(args) > 0 });
  await save(await t.site.storage.getDirectory(), "f", "first-party");
  const embed = (origin = ORIGIN) => t.store.origin(origin, { topLevelSite: `${NEWS}/story` });
  return Object.assign(t, { asked, embed });
}

Deno.test("a grant opens the first-party storage that was asked for, and no more", async () => {
  using t = await granting();
  const embedded = t.embed();
  const handle = await embedded.requestStorageAccess({ getDirectory: true });
  assert.deepEqual([await filesOf(handle), await filesOf(embedded.storage), embedded.storageAccessStatus()], [
    { f: "first-party" },
    {},
    "active",
  ]);
  await assert.rejects(handle.estimate(), { name: "SecurityError" });
});

Deno.test("a grant is stored by site, for 30 days", async () => {
  using t = await granting();
  const { asked, embed } = t;
  await embed().requestStorageAccess({ getDirectory: true });
  assert.equal((await (await embed("https://sub.example.com").requestStorageAccess()).estimate()).usage, 0);
  assert.deepEqual([asked, embed().storageAccessStatus()], [[[ORIGIN, NEWS]], "inactive"]);
  const [grant] = t.store.storageAccessGrants();
  assert.deepEqual(grant, { topLevelSite: NEWS, site: ORIGIN, expires: 30 * 86_400_000 });
});

Deno.test("revoking a grant ends the handle that it gave", async () => {
  using t = await granting();
  const handle = await t.embed().requestStorageAccess({ getDirectory: true });
  const [grant] = t.store.storageAccessGrants();
  t.store.revokeStorageAccess(grant);
  await assert.rejects(handle.getDirectory(), NOT_ALLOWED);
});

Deno.test("requestStorageAccessFor() makes a grant from the top level alone", async () => {
  using t = await granting();
  const { embed } = t;
  const embedded = embed();
  await assert.rejects(embedded.requestStorageAccessFor(NEWS), NOT_ALLOWED);
  await t.store.origin(NEWS).requestStorageAccessFor(ORIGIN);
  assert.equal(embed().storageAccessStatus(), "inactive");
});

Deno.test("a grant ends when it expires", async () => {
  let now = 0;
  using t = await granting(() => now);
  const embedded = t.embed();
  await embedded.requestStorageAccess({ getDirectory: true });
  const [grant] = t.store.storageAccessGrants();
  now = grant.expires;
  assert.deepEqual([await embedded.hasStorageAccess(), t.store.storageAccessGrants()], [false, []]);
});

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

Deno.test("clear() ends open handles, and the roots work again afterwards", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const access = await (await save(root, "f", "x")).createSyncAccessHandle();
  access.write(new Uint8Array(10));
  await t.site.clear();
  assert.throws(() => access.write(new Uint8Array(1)), { name: "InvalidStateError" });
  access.close();
  assert.deepEqual(t.store.origins(), []);
  await save(root, "g", "new");
  assert.deepEqual(await handleTree(root), { g: "new" });
});
