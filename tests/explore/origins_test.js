// The explorer's origins, sidebar, usage and service workers, and what it says when things go.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { saveRegistration } from "../../lib/records/mod.ts";
import { sites } from "../../lib/web/mod.ts";
import { openStore } from "../../mod.ts";
import { getSharedStorage } from "../../shared_storage.ts";
import { oneStore, writing } from "../support/databases.js";
import { HOSTILE, openExplorer, serveExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { originfs } from "../support/processes.js";
import { fresh, MiB, ORIGIN, scratch } from "../support/stores.js";

const origin = "https_example.com";
const sum = (items, field) => items.reduce((total, item) => total + item[field], 0);

async function fill(site) {
  const files = createFs(site, "opfs");
  files.mkdirSync("/notes");
  for (let i = 0; i < 200; i++) files.writeFileSync(`/notes/${i}`, "ten bytes.");
  createFs(site, "persistent").writeFileSync("/kept", "kept");
  const inbox = await site.storageBuckets.open("inbox", { quota: MiB });
  for (const home of [site, inbox]) {
    const db = await oneStore(home, {}, undefined, "shop");
    await writing(db, (store) => store.put("value", 1));
    db.close();
  }
  for (let i = 0; i < 300; i++) await site.caches.open(`cache ${i}`);
  site.localStorage.setItem("theme", "dark");
  await getSharedStorage(site).set("k", "v");
  const { shelf } = sites.of(site);
  saveRegistration(shelf, shelf.bucket("buckets/inbox"), {
    scope: `${ORIGIN}/app/`,
    edition: "1",
    updateViaCache: "imports",
    settings: { preload: { enabled: false, headerValue: "true" }, sync: ["outbox"], periodicSync: [], push: null },
    active: { scriptUrl: `${ORIGIN}/sw.js`, type: "classic", scripts: [[`${ORIGIN}/sw.js`, `// ${HOSTILE}`]] },
  });
}

testWith(["chromium"], "origins are searched, explained and downloaded", async (t) => {
  using context = fresh();
  const { store, site, path, folder } = context;
  await fill(site);
  for (let i = 0; i < 200; i++) store.origin(`https://site${i}.example`).localStorage.setItem("a", "b");
  store.origin("https://frame.example", { topLevelSite: "https://top.example" }).localStorage.setItem("a", "b");
  await using explorer = await openExplorer(path);
  const { page, row, shows, press } = explorer;
  const link = (name) => page.locator("nav").getByRole("link", { name, exact: true });

  await t.step("an origin is found by its name or its partition", async () => {
    await shows("202 origins");
    await explorer.assertAccessible("origins");
    await page.getByLabel("Search origins").fill("TOP.ex");
    await shows(/^1 origin$/);
    await row("https://frame.example under https://top.example").waitFor();
    await page.getByLabel("Search origins").fill("example.com");
    await row(ORIGIN).waitFor();
    await shows(/^1 origin$/);
    await page.getByRole("grid").press("Enter");
    await shows("The contents of 200 files");
    await page.waitForFunction(`document.title === "${ORIGIN} · store.db · originfs"`);
  });

  await t.step("the sidebar names buckets, and reaches each of hundreds of caches", async () => {
    await link("shop v1 in buckets/inbox").waitFor();
    await link("shop v1").waitFor();
    await press("290 more…");
    await link("cache 209").waitFor();
    await page.getByLabel("Filter").fill("cache 299");
    await link("cache 299").press("Enter");
    await shows("This cache is empty.");
    await page.reload();
    assert.equal(await link("cache 299").getAttribute("aria-current"), "page");
    await link("Usage").click();
  });

  await t.step("a bucket that expires while it is on show is still accounted for", async () => {
    const brief = await site.storageBuckets.open("brief");
    await (await brief.getDirectory()).getFileHandle("a", { create: true });
    await link("buckets/brief").waitFor();
    await brief.setExpires(Date.now() + 1500);
    await shows(/expired on .*, and counts until it is evicted/);
    await link("buckets/brief").waitFor({ state: "detached" });
    await shows("of its own quota of 1.0 MiB");
    await shows("201 files and folders, at 160 B each");
    await shows("Shared Storage");
    await explorer.assertAccessible("usage");
  });

  await t.step("the parts add up, and agree with du and quota", async () => {
    const json = (command) => JSON.parse(originfs([command, "--json", path, ORIGIN]).stdout);
    const { pools } = await (await fetch(`${explorer.server.url}api/usage?origin=${origin}`)).json();
    const [quotas] = json("quota").origins;
    for (const { pool, usage, quota, buckets } of pools) {
      assert.deepEqual({ usage, quota }, quotas[pool]);
      assert.equal(sum(buckets, "usage"), usage);
      for (const bucket of buckets) assert.equal(sum(bucket.parts, "bytes"), bucket.usage);
    }
    const buckets = pools.flatMap(({ buckets }) => buckets);
    assert.ok(!JSON.stringify(buckets).includes("Being written"));
    const roots = json("du");
    assert.equal(roots.pop().sharedStorage, buckets.find(({ root }) => root === "shared-storage").usage);
    assert.equal(roots.length, 3);
    for (const { url, usage, bytes } of roots) {
      const bucket = buckets.find(({ root }) => url.endsWith(`/${root}/`));
      assert.equal(bucket.usage, usage);
      assert.equal(bucket.parts.find(({ what }) => what.startsWith("The contents"))?.bytes ?? 0, bytes);
    }
  });

  await t.step("the download is the archive that export writes", async () => {
    const download = page.waitForEvent("download");
    await page.getByRole("link", { name: "Download as an archive" }).press("Enter");
    assert.equal((await download).suggestedFilename(), `${origin}.tar`);
    assert.equal(originfs(["export", path, ORIGIN, folder("export.tar")]).status, 0);
    assert.ok(fs.readFileSync(await (await download).path()).equals(fs.readFileSync(folder("export.tar"))));
  });

  await t.step("a registration shows its bucket, settings and scripts", async () => {
    await link("Service workers").click();
    await row("buckets/inbox").click();
    await shows("outbox");
    await page.locator("main summary").press("Enter");
    await shows(HOSTILE);
    await explorer.assertAccessible("workers");
  });
});

testWith(["chromium"], "the page tells what has happened, for as long as it is so", async (t) => {
  using folder = scratch();
  const path = folder("store.db");
  using store = openStore(path);
  const site = store.origin(ORIGIN);
  await site.caches.open("pages");
  await site.checkpoints.create("start");
  await using explorer = await openExplorer(path);
  const { page, shows, server } = explorer;
  const hides = (text) => page.getByText(text).first().waitFor({ state: "detached" });
  const banner = (text) => shows(text, ".outage >> ..");

  await t.step("a cache, a bucket or a checkpoint is deleted, and comes back", async () => {
    const inbox = () => site.storageBuckets.open("inbox").then((bucket) => bucket.caches.open("mail"));
    await inbox();
    const cases = [
      [{ view: "cache", root: "opfs", name: "pages" }, /The cache "pages" .* deleted/, site.caches, "open"],
      [{ view: "diff", name: "start" }, /The checkpoint "start" .* deleted/, site.checkpoints, "create"],
    ];
    for (const [route, message, owner, make] of cases) {
      await explorer.go({ ...route, origin });
      await shows(/This cache is empty|\d changes/);
      await owner.delete(route.name);
      await shows(message);
      await owner[make](route.name);
      await hides(message);
    }
    await explorer.go({ view: "cache", origin, root: "buckets/inbox", name: "mail" });
    await shows("This cache is empty");
    await site.storageBuckets.delete("inbox");
    await shows(/"buckets\/inbox".* deleted/);
    await inbox();
    await shows("This cache is empty");
  });

  await t.step("the origin is deleted: every view names it, and not what was in it", async () => {
    const message = /The origin ".*example\.com" .* deleted/;
    sites.of(site).shelf.clear();
    await shows(message);
    for (const view of ["origin", "local", "workers", "checkpoints", "diff"]) {
      await explorer.go({ view: "origins" });
      await shows("Nothing has been stored yet.");
      await explorer.go({ view, origin, name: "start" });
      await shows(message);
    }
    await explorer.go({ view: "local", origin });
    site.localStorage.setItem("back", "again");
    await shows("again");
  });

  if (process.platform !== "win32") {
    await t.step("the server is suspended, and goes on", async () => {
      process.kill(server.child.pid, "SIGSTOP");
      try {
        site.localStorage.setItem("back", "meanwhile");
        await banner("stopped or suspended");
        await shows("again");
        await explorer.assertAccessible("outage");
      } finally {
        process.kill(server.child.pid, "SIGCONT");
      }
      await shows("meanwhile");
      await hides("stopped or suspended");
    });

    await t.step("the store's file is replaced, and put back", async () => {
      fs.renameSync(path, folder("aside.db"));
      fs.writeFileSync(path, "");
      await banner("has been deleted, moved or replaced");
      fs.renameSync(folder("aside.db"), path);
      await hides("moved or replaced");
      await shows("meanwhile");
    });
  }

  await t.step("the server is restarted", async () => {
    await server.kill();
    await banner("stopped or suspended");
    await using _again = await serveExplorer(path, ["--port", new URL(server.url).port]);
    await banner("has been restarted");
  });
});
