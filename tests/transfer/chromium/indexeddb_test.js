// IndexedDB out of profiles that a real Chromium has written, in both of its layouts.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { importChromiumProfile } from "../../../transfer.ts";
import { blankSite, launchProfile, LAYOUTS, visit } from "../../support/chromium.js";
import { asked, reading } from "../../support/databases.js";
import { assertBytes } from "../../support/files.js";
import { testWith } from "../../support/needs.js";
import { output, RUNTIME } from "../../support/processes.js";
import { filesIn, fingerprint } from "../../support/data/profiles.js";
import { fresh, MiB, PROJECT, scratch } from "../../support/stores.js";
import * as databases from "./databases.js";

/** More than two of the SQLite layout's chunks. */
const LONG_BYTES = 10 * MiB + 5;
const MANY = 2000;

const databaseFolder = (profile) => join(profile, "Default", "IndexedDB");

/** The file that has some text in it, and where. */
function find(profile, pattern, text) {
  const paths = filesIn(databaseFolder(profile)).filter((path) => pattern.test(path));
  const path = paths.find((path) => fs.readFileSync(path).includes(text));
  assert.ok(path, `no file has ${text}`);
  return { path, at: fs.readFileSync(path).indexOf(text) };
}

/** Imports a profile while one of its files has other bytes, or is missing. For `using`. */
async function importChanged(profile, path, change) {
  const original = fs.readFileSync(path);
  const changed = change(Buffer.from(original));
  if (changed) fs.writeFileSync(path, changed);
  else fs.rmSync(path);
  const f = fresh();
  const { skipped } = await importChromiumProfile(f.store, profile).finally(() => fs.writeFileSync(path, original));
  return Object.assign(f, { skipped: skipped.filter((message) => !message.includes("DOMPoint")) });
}

/** Gives `use` a database, and closes it. */
async function withDatabase(owner, name, use) {
  const db = await asked(owner.indexedDB.open(name));
  try {
    return await use(db);
  } finally {
    db.close();
  }
}

async function checkSamples(db) {
  const store = (name) => db.transaction(name, "readwrite").objectStore(name);
  const names = ["cleared", "itself", "keys", "pairs", "people", "spent", "values"];
  assert.deepEqual([db.version, [...db.objectStoreNames]], [8, names]);
  for (const [name, expected] of Object.entries(databases.sampleValues())) {
    assert.deepEqual(await asked(store("values").get(name)), expected, name);
  }
  const [first, second, buffer, ...rest] = await asked(store("values").get("shared"));
  assert.ok(first === second && first === rest.pop() && rest.every((view) => view.buffer === buffer));
  assert.equal((await asked(store("values").get("resizable")))[0].buffer.maxByteLength, 64);
  const { stack, cause } = await asked(store("values").get("cause"));
  assert.deepEqual([stack, cause[0].message, Object.hasOwn(cause[0], "cause")], ["the stack", "inner 😀", true]);

  const keys = databases.sampleKeys();
  assert.deepEqual(await asked(store("keys").getAllKeys()), keys);
  assert.deepEqual(await asked(store("keys").getAll()), [...keys.keys()].reverse());
  assert.equal(await asked(store("cleared").count()), 0);
  assert.deepEqual([store("itself").keyPath, store("pairs").keyPath, store("keys").keyPath], ["", ["a", "b"], null]);

  const people = store("people");
  assert.deepEqual([[...people.indexNames], people.index("both").unique], [["both", "tags"], true]);
  assert.deepEqual(await asked(people.index("tags").getAllKeys("all")), [1, 2]);
  assert.deepEqual(await asked(people.index("both").get(["Bo", 2])), {
    name: "Bo",
    tags: ["Bo", "all"],
    meta: { id: 2 },
  });
  assert.equal(await asked(people.add({})), 4);
  await assert.rejects(asked(store("spent").add("one more")), { name: "ConstraintError" });
}

async function checkHosts(db) {
  const get = (key) => asked(reading(db).get(key));
  const [blob, handle, file, again, empty, [chosen]] = await get("blobs");
  assert.deepEqual([await blob.text(), blob.type, blob === again, empty.size], ["text", "text/plain", true, 0]);
  for (const each of [file, chosen]) {
    const facts = [await each.text(), each.name, each.type, each.lastModified];
    assert.deepEqual(facts, ["content", "né.txt", "a/b", 1_700_000_000_123]);
  }
  const long = new Uint8Array(await (await get("long")).arrayBuffer());
  assertBytes(long, Uint8Array.from({ length: LONG_BYTES }, (_, i) => i % 251));
  const [beside, wrapped] = await get("wrapped");
  assert.deepEqual([await beside.text(), wrapped], ["text", databases.sampleValues().wrapped]);

  const [folder, inBucket] = await get("handles");
  assert.ok(await handle.isSameEntry(await folder.getFileHandle("a\u4e00")));
  assert.equal((await inBucket.getFile()).name, "b");

  const { subtle } = crypto;
  const message = new Uint8Array(1);
  for (const { algorithm, privateKey, publicKey, signature } of await get("signed")) {
    assert.equal(privateKey.extractable, false);
    assert.ok(await subtle.verify(algorithm, publicKey, signature, message), algorithm.name);
    assert.ok(await subtle.verify(algorithm, publicKey, await subtle.sign(algorithm, privateKey, message), message));
  }
  const [aes, password] = await get("secrets");
  assert.deepEqual(new Uint8Array(await subtle.exportKey("raw", aes)), new Uint8Array(16).fill(7));
  assert.deepEqual([aes.usages, password.algorithm.name], [["encrypt", "wrapKey"], "PBKDF2"]);
  const exception = await get("exception");
  assert.deepEqual([exception instanceof DOMException, exception.name, exception.message], [
    true,
    "AbortError",
    "stopped",
  ]);
}

/** Asserts that each of `writeMany`'s records has arrived or is named. Returns how many are named. */
async function countLost({ store, skipped }, origin) {
  const arrived = await withDatabase(store.origin(origin), "many", (db) => asked(reading(db).getAllKeys()));
  const named = skipped.flatMap((message) => /record (\d+) of "s" in the database "many"/.exec(message)?.[1] ?? []);
  assert.deepEqual([...arrived, ...named.map(Number)].sort((a, b) => a - b), [...Array(MANY).keys()]);
  return named.length;
}

for (const [layout, switches] of Object.entries(LAYOUTS)) {
  testWith(["chromium"], `IndexedDB imports from a profile in the ${layout} layout`, async (t) => {
    using folder = scratch();
    await using server = await blankSite();
    const { origin } = server;
    const [profile, small, interrupted] = ["profile", "small", "interrupted"].map((name) => folder(name));
    const copyTo = (other) => fs.cpSync(databaseFolder(profile), databaseFolder(other), { recursive: true });
    async function inChromium(use) {
      await using browser = await launchProfile(profile, switches);
      const page = await visit(browser, origin);
      await page.addScriptTag({ content: databases.PAGE_SCRIPT });
      await use(page);
    }
    await inChromium(async (page) => {
      await page.evaluate(databases.writeSamples);
      await page.evaluate(databases.writeHosts, LONG_BYTES);
    });
    copyTo(small);
    await inChromium(async (page) => {
      await page.evaluate(databases.writeMany, [MANY, "first"]);
      await page.evaluate(databases.writeMany, [MANY / 2, "second"]);
    });
    const rounds = Array.from({ length: MANY }, (_, i) => i < MANY / 2 ? "second" : "first");
    const roundsIn = async (db) => (await asked(reading(db).getAll())).map(({ round }) => round);

    await t.step("all arrives but a type that a store cannot hold, and the profile is left as it was", async () => {
      using f = fresh();
      const before = fingerprint(profile);
      const { skipped } = await importChromiumProfile(f.store, profile);
      assert.deepEqual(fingerprint(profile), before);
      assert.equal(skipped.length, 1, skipped.join("\n"));
      assert.match(skipped[0], /record "point" of "s" in the database "hosts".*DOMPoint/);
      const site = f.store.origin(origin);
      const names = (await site.indexedDB.databases()).map(({ name }) => name);
      assert.deepEqual(names.sort(), ["hosts", "many", "samples \ud800"]);
      await withDatabase(site, "samples \ud800", checkSamples);
      await withDatabase(site, "hosts", checkHosts);
      assert.deepEqual(await withDatabase(site, "many", roundsIn), rounds);
      const bucket = await site.storageBuckets.open("inbox");
      assert.equal(await withDatabase(bucket, "mail", (db) => asked(reading(db).get(1))), "in a bucket");
    });

    await t.step("a damaged block or page costs only its records, which are named", async () => {
      const { path, at } = find(profile, /\.ldb$|[A-Z2-7]{52}$/, "record 1500.");
      const page = at - at % 4096;
      const spoil = (bytes) => layout === "SQLite" ? bytes.fill(0xff, page, page + 100) : bytes.fill(0, at, at + 1);
      using f = await importChanged(profile, path, spoil);
      const lost = await countLost(f, origin);
      assert.ok(lost >= 1 && lost <= 3, f.skipped.join("\n"));
      assert.match(f.skipped.join("\n"), /record 1500 /);
    });

    if (layout === "LevelDB") {
      await t.step("a table that has lost its index is read without it", async () => {
        const { path } = find(profile, /\.ldb$/, "record 1500.");
        using f = await importChanged(profile, path, (bytes) => bytes.subarray(0, -100));
        assert.equal(await countLost(f, origin), 0);
        assert.match(f.skipped.join(), /\.ldb" is damaged.*cut short/);
      });

      await t.step("a blob file that is missing or cut short costs only its record", async () => {
        const { path } = find(profile, /\.blob/, "the only copy");
        for (const change of [() => undefined, (bytes) => bytes.subarray(1)]) {
          using f = await importChanged(profile, path, change);
          assert.equal(f.skipped.length, 1);
          assert.match(f.skipped[0], /record "lone" of "s".*blob file .*(is missing|has 12 bytes, not 13)/);
          assert.equal(await withDatabase(f.store.origin(origin), "hosts", (db) => asked(reading(db).count())), 7);
        }
      });
    }

    await t.step("of a browser that crashed, what it had committed arrives, and nothing else", async () => {
      await inChromium(async (page) => {
        await page.evaluate(databases.writeMany, [1, "third"]);
        await page.evaluate(databases.leaveUnfinished, MANY);
        const session = await page.context().newCDPSession(page);
        await Promise.race([once(page.context(), "close"), session.send("Browser.crash").catch(() => {})]);
      });
      copyTo(interrupted);
      find(interrupted, /(\.log|\.ldb|-wal)$/, layout === "SQLite" ? "third" : "unfinished");
      using f = fresh();
      const before = fingerprint(interrupted);
      await importChromiumProfile(f.store, interrupted);
      assert.deepEqual(fingerprint(interrupted), before);
      assert.deepEqual(await withDatabase(f.store.origin(origin), "many", roundsIn), rounds.with(0, "third"));
    });

    await t.step("random damage never fails an import, nor takes much time or memory", () => {
      const fuzz = [...RUNTIME.run, `${PROJECT}tests/transfer/chromium/fuzz_indexeddb.js`, databaseFolder(small)];
      const timeout = 120_000 * Number(process.env.RUNS ?? 1);
      const { reports, peakMiB } = JSON.parse(output(RUNTIME.program, fuzz, { timeout }));
      assert.ok(reports > 0, "no damage has been noticed");
      assert.ok(peakMiB < 600, `${peakMiB} MiB`);
    });
  });
}
