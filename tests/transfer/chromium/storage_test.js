// localStorage, caches and service workers, out of profiles that a real Chromium writes.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { importChromiumProfile } from "../../../transfer.ts";
import { launchProfile, LAYOUTS, visit } from "../../support/chromium.js";
import { testWith } from "../../support/needs.js";
import { pageProgram } from "../../support/pages.js";
import { originfs, output, RUNTIME } from "../../support/processes.js";
import { filesIn, fingerprint } from "../../support/data/profiles.js";
import { fresh, MiB, PROJECT, scratch } from "../../support/stores.js";
import { readBack, serveSite, writeProfile } from "./site.js";

const test = (name, fn) => testWith(["chromium"], name, fn);
const seenIn = async (site) => JSON.parse(await readBack(site));

/** The file that has `text`, among those whose paths match. */
function fileWith(profile, pattern, text) {
  return filesIn(profile).find((path) => pattern.test(path) && fs.readFileSync(path).includes(text));
}

/** Changes a file, or with no `change` removes it, for `using`. */
function spoil(path, change) {
  const original = fs.readFileSync(path);
  if (change) fs.writeFileSync(path, change(Buffer.from(original)));
  else fs.rmSync(path);
  return { [Symbol.dispose]: () => fs.writeFileSync(path, original) };
}

/** Runs under `browser`, on the imported store. */
async function browseOffline({ assert, controls, openTab }) {
  await controls.setOffline(true);
  const tab = await openTab("/app");
  assert.match(await (await tab.reload()).text(), /The app/);
  assert.equal(await tab.evaluate(async () => (await fetch("/who")).text()), "imported é 😀");
  const inModule = await openTab("/m/");
  assert.equal(await (await inModule.reload()).text(), "from a module");
  const state = await tab.evaluate(async () => {
    const [classic, module] = await Promise.all(
      ["/", "/m/"].map((url) => navigator.serviceWorker.getRegistration(url)),
    );
    return [await classic.navigationPreload.getState(), classic.updateViaCache, module.updateViaCache];
  });
  assert.deepEqual(state, [{ enabled: true, headerValue: "early" }, "imports", "none"]);
  assert.deepEqual(await tab.evaluate(async () => (await navigator.serviceWorker.ready).sync.getTags()), ["outbox"]);
  const updated = await openTab("/w/");
  assert.equal(await (await updated.reload()).text(), "was waiting");
  await Promise.all([tab.close(), inModule.close(), updated.close()]);
}

async function testWhole(t, profile, site, seen) {
  const before = fingerprint(profile);

  await t.step("a store has what each page read back, in its partition and its buckets", async () => {
    using f = fresh();
    const result = await importChromiumProfile(f.store, profile);
    assert.deepEqual([result.skipped, result.ignored], [[], undefined]);
    assert.equal(seen.first.caches[0][1].length, 12);
    assert.deepEqual(await seenIn(f.store.origin(site.origin)), seen.first);
    assert.deepEqual(await seenIn(f.store.origin(site.embedded)), seen.other);
    assert.deepEqual(await seenIn(f.store.origin(site.embedded, { topLevelSite: site.origin })), seen.partitioned);
    const empty = await f.store.origin(site.origin).storageBuckets.open("empty");
    assert.equal((await empty.estimate()).quota, 12_345);
  });

  await t.step("one origin comes with all its partitions, and nothing else", async () => {
    using f = fresh();
    await importChromiumProfile(f.store, profile, { origin: site.embedded });
    assert.deepEqual(f.store.origins().map(({ origin }) => origin), [site.embedded, site.embedded]);
    const none = importChromiumProfile(f.store, profile, { origin: "https://none.example" });
    await assert.rejects(none, { name: "NotFoundError" });
  });

  await t.step("the service workers run, and answer offline", () => {
    using folder = scratch();
    assert.equal(originfs(["import", folder("store.db"), profile]).status, 0);
    const [program, args, options] = pageProgram(folder, browseOffline, "await browser.reset();");
    const env = { ...options.env, ORIGINFS_STORE: folder("store.db"), ORIGINFS_ORIGIN: site.origin };
    output(program, args, { ...options, env });
  });

  await t.step("--list names the origins and their sizes", () => {
    const listed = JSON.parse(originfs(["import", "--list", "--json", profile]).stdout);
    const kindsOf = (row) => ["files", "indexedDB", "localStorage", "caches", "serviceWorkers"].filter((it) => row[it]);
    assert.deepEqual(listed.map((row) => [row.origin, row.topLevelSite, ...kindsOf(row)]), [
      [site.origin, null, "indexedDB", "localStorage", "caches", "serviceWorkers"],
      [site.embedded, null, "indexedDB", "localStorage", "caches"],
      [site.embedded, "http://127.0.0.1", "indexedDB", "localStorage", "caches"],
    ]);
  });

  await t.step("a folder with only IndexedDB is a profile", async () => {
    using f = fresh();
    fs.cpSync(join(profile, "Default/IndexedDB"), f.folder("only/IndexedDB"), { recursive: true });
    await importChromiumProfile(f.store, f.folder("only"));
    assert.deepEqual(await f.store.origin(site.embedded).indexedDB.databases(), [{ name: "at the top", version: 3 }]);
  });

  await t.step("the profile is left as it was", () => assert.deepEqual(fingerprint(profile), before));
}

async function testDamage(t, profile, { origin }, seen) {
  const urlsOf = ({ caches }) => caches.flatMap(([, entries]) => entries.map(({ request }) => request[0]));
  const flipAt = (at) => (bytes) => bytes.fill(bytes.at(at) ^ 1, at, at + 1);
  const long = fileWith(profile, /CacheStorage.*_0$/, `${origin}/long`);
  const ways = {
    "a wrong bit late in a long body": [flipAt(2 * MiB), /\/long".*its body has a wrong checksum/],
    "a wrong bit in its URL": [flipAt(30), /its key has a wrong checksum/],
    "a file cut short": [(bytes) => bytes.subarray(0, MiB), /cut short/],
    "a later version": [(bytes) => bytes.fill(6, 8, 9), /version 6/],
    "a key of 4 GiB": [(bytes) => bytes.fill(255, 12, 16), /sizes that it cannot have/],
  };
  for (const [way, [change, message]] of Object.entries(ways)) {
    await t.step(`${way} costs one entry`, async () => {
      using f = fresh();
      using _ = spoil(long, change);
      const { skipped } = await importChromiumProfile(f.store, profile);
      assert.equal(skipped.length, 1);
      assert.match(skipped[0], message);
      const others = urlsOf(seen.first).filter((url) => url !== `${origin}/long`);
      assert.deepEqual(urlsOf(await seenIn(f.store.origin(origin))), others);
    });
  }

  await t.step("without their list, an origin's caches lose only their names", async () => {
    using f = fresh();
    using _ = spoil(fileWith(profile, /Service Worker.*index\.txt$/, "a, empty"));
    assert.match((await importChromiumProfile(f.store, profile)).skipped.join(), /index.txt.*lost\+found/);
    assert.deepEqual(urlsOf(await seenIn(f.store.origin(origin))), urlsOf(seen.first));
  });

  await t.step("without the list of buckets, their caches are lost and found", async () => {
    using f = fresh();
    using _ = spoil(join(profile, "Default/WebStorage/QuotaManager"));
    await importChromiumProfile(f.store, profile);
    const names = await f.store.origin("https://lost-and-found.invalid").caches.keys();
    assert.deepEqual(names.map((name) => name.replace(/\d+/, "N")).sort(), [
      "WebStorage/N/CacheStorage/mail",
      "WebStorage/N/CacheStorage/where",
    ]);
  });

  await t.step("a missing script costs its registration, and the command exits with 1", () => {
    using folder = scratch();
    using _ = spoil(fileWith(profile, /ScriptCache.*_0$/, "self.word ="));
    const { status, stderr } = originfs(["import", folder("store.db"), profile]);
    assert.equal(status, 1);
    assert.match(stderr, /^originfs: skipped: The service worker of .* its script ".*\/lib.js" is lost[^\n]*\n$/);
  });
}

async function testInUse(profile) {
  using f = fresh();
  const refusal = { name: "TypeError", message: /is in use by process \d+/ };
  await assert.rejects(importChromiumProfile(f.store, join(profile, "Default")), refusal);
  // An Electron app need not have this link.
  fs.rmSync(join(profile, "SingletonLock"));
  if (process.platform !== "linux") return;
  await assert.rejects(importChromiumProfile(f.store, profile), { message: /is in use: .* is locked/ });
}

for (const [layout, args] of Object.entries(LAYOUTS)) {
  test(`a profile with the ${layout} layout gives up all of an origin`, async (t) => {
    using folder = scratch();
    await using site = await serveSite();
    const profile = folder("data");
    const isDefault = args.length === 0;
    const whileOpen = () => t.step("a profile in use is refused", () => testInUse(profile));
    const seen = await writeProfile(profile, site, { args, longBytes: isDefault ? 2.5 * MiB : 100, whileOpen });
    assert.equal(fs.existsSync(join(profile, "Default/LocalStorage")), !isDefault);
    await testWhole(t, profile, site, seen);
    if (isDefault) await testDamage(t, profile, site, seen);

    await t.step("random damage never fails an import, nor takes much time or memory", () => {
      if (isDefault) fs.rmSync(fileWith(profile, /CacheStorage.*_0$/, `${site.origin}/long`));
      const fuzz = [...RUNTIME.run, `${PROJECT}tests/transfer/chromium/fuzz_storage.js`, profile];
      const timeout = 120_000 * Number(process.env.RUNS ?? 1);
      const { reports, peakMiB } = JSON.parse(output(RUNTIME.program, fuzz, { timeout }));
      for (const [reader, count] of Object.entries(reports)) assert.ok(count > 0, `no damage has reached ${reader}`);
      assert.ok(peakMiB < 600, `${peakMiB} MiB`);
    });
  });
}

test("of two layouts in one profile, an origin gets the localStorage that it changed last", async () => {
  using f = fresh();
  await using site = await serveSite();
  for (const layout of ["SQLite", "LevelDB"]) {
    await using browser = await launchProfile(f.folder(layout), LAYOUTS[layout]);
    await (await visit(browser, site.origin)).evaluate((key) => localStorage[key] = "here", layout);
    if (layout === "SQLite") await (await visit(browser, site.embedded)).evaluate(() => localStorage.only = "there");
  }
  fs.renameSync(f.folder("SQLite/Default/LocalStorage"), f.folder("LevelDB/Default/LocalStorage"));
  const { ignored } = await importChromiumProfile(f.store, f.folder("LevelDB"));
  assert.match(ignored.join(), /LocalStorage" has an older localStorage/);
  assert.deepEqual({ ...f.store.origin(site.origin).localStorage }, { LevelDB: "here" });
  assert.deepEqual({ ...f.store.origin(site.embedded).localStorage }, { only: "there" });
});
