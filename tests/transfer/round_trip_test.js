// Random data goes from a real Chromium to a store and back, and is the same at every stop. SEED and RUNS widen it.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { chromium as newest } from "playwright-core";
import { chromium as first } from "playwright-core-1.51";
import { exportStorageState, importChromiumProfile, importStorageState, seedPage } from "../../transfer.ts";
import { blankSite, launch, launchProfile, visit } from "../support/chromium.js";
import { testWith } from "../support/needs.js";
import { describeData, writeRandomData } from "../support/data/origin_data.js";
import { fresh } from "../support/stores.js";

const SEEDS = Array.from({ length: Math.ceil(process.env.RUNS ?? 1) }, (_, i) => Number(process.env.SEED ?? 1) + i);

const test = (name, fn) => testWith(["chromium"], name, fn);
const inPage = async (page) => JSON.parse(await page.evaluate(describeData));
const inSite = async (site) => JSON.parse(await describeData({ owner: site }));

/** What a fresh page on another port has, once it is seeded from a site. */
async function afterSeeding(browser, site) {
  await using server = await blankSite();
  await using context = await browser.newContext();
  const page = await visit(context, server.origin);
  assert.deepEqual((await seedPage(page, site)).skipped, []);
  return await inPage(page);
}

test("a page that is seeded from a site has all that the site has", async (t) => {
  await using browser = await launch();
  for (const seed of SEEDS) {
    await t.step(`seed ${seed}`, async () => {
      using f = fresh();
      await writeRandomData({ seed, level: 2, owner: f.site });
      assert.deepEqual(await afterSeeding(browser, f.site), await inSite(f.site));
    });
  }
});

for (const [layout, features] of [["LevelDB", ""], ["SQLite", "IdbSqliteBackingStore,DomStorageSqlite"]]) {
  test(`a profile in the ${layout} layout goes to a store, and from there to a page`, async (t) => {
    await using server = await blankSite();
    await using browser = await launch();
    for (const seed of SEEDS) {
      await t.step(`seed ${seed}`, async () => {
        using f = fresh();
        const profile = f.folder("profile");
        let written;
        {
          await using context = await launchProfile(profile, [`--enable-features=${features}`]);
          const page = await visit(context, server.origin);
          await page.evaluate(writeRandomData, { seed, level: 2 });
          written = await inPage(page);
        }
        const isLevelDb = readdirSync(join(profile, "Default", "IndexedDB")).some((name) => name.endsWith(".leveldb"));
        assert.equal(isLevelDb, layout === "LevelDB");

        assert.deepEqual((await importChromiumProfile(f.store, profile)).skipped, []);
        const site = f.store.origin(server.origin);
        assert.deepEqual(await inSite(site), written);
        assert.deepEqual(await afterSeeding(browser, site), written);
      });
    }
  });
}

for (const [version, driver, level] of [["1.51", first, 0], ["the newest version", newest, 1]]) {
  test(`a storage state of Playwright in ${version} goes to a store, and from there to a page`, async (t) => {
    await using server = await blankSite();
    await using browser = await launch(driver);
    for (const seed of SEEDS) {
      await t.step(`seed ${seed}`, async () => {
        using f = fresh();
        await using context = await browser.newContext();
        const page = await visit(context, server.origin);
        await page.evaluate(writeRandomData, { seed, level });
        const written = await inPage(page);
        const path = f.folder("state.json");
        await context.storageState({ indexedDB: true, opfs: true, path });

        assert.deepEqual((await importStorageState(f.store, path, { records: true })).skipped, []);
        const site = f.store.origin(server.origin);
        assert.deepEqual(await inSite(site), written);
        assert.deepEqual(await afterSeeding(browser, site), written);
        const storageState = await exportStorageState(f.store, { records: true, onIgnored: assert.fail });
        await using restored = await browser.newContext({ storageState });
        assert.deepEqual(await inPage(await visit(restored, server.origin)), written);
      });
    }
  });
}
