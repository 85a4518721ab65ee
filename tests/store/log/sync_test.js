// Commits and snapshots that have to reach the disk.
import assert from "node:assert/strict";
import fs from "node:fs";
import { runtime } from "../../../lib/base/mod.ts";
import { openStore } from "../../../mod.ts";
import { asked, oneStore, reading, writing } from "../../support/databases.js";
import { load, save } from "../../support/files.js";
import { testOnNode } from "../../support/needs.js";
import { output, RUNTIME, scriptOf } from "../../support/processes.js";
import { assertWhole, fresh, ORIGIN, PROJECT, scratch } from "../../support/stores.js";

/** For `using`. Makes `fsync` fail with an error code, and collects the warnings. */
function failingSync(code) {
  const { fsync } = runtime;
  const { warn } = console;
  const warnings = [];
  runtime.fsync = () => {
    throw Object.assign(new Error(code), { code });
  };
  console.warn = (text) => warnings.push(text);
  return {
    warnings,
    [Symbol.dispose]() {
      runtime.fsync = fsync;
      console.warn = warn;
    },
  };
}

function putStrictly(db) {
  const transaction = db.transaction(db.objectStoreNames[0], "readwrite", { durability: "strict" });
  transaction.objectStore(db.objectStoreNames[0]).put("value", 1);
  return new Promise((resolve) => transaction.oncomplete = transaction.onabort = ({ type }) => resolve(type));
}

Deno.test("a commit whose sync fails is reported as stored, with a warning", async () => {
  using t = fresh();
  const db = await oneStore(t.site);
  using sync = failingSync("EIO");
  assert.equal(await putStrictly(db), "complete");
  assert.equal(await asked(reading(db).get(1)), "value");
  assert.match(sync.warnings.join(), /is stored, but may not survive power loss/);
});

Deno.test("without fsync, a strict bucket, a strict transaction and a snapshot work", async () => {
  using t = fresh();
  using sync = failingSync("ERR_ACCESS_DENIED");
  const bucket = await t.site.storageBuckets.open("b", { durability: "strict" });
  assert.equal(await load(await save(await bucket.getDirectory(), "f", "kept")), "kept");
  const db = await oneStore(t.site);
  assert.equal(await putStrictly(db), "complete");
  assert.equal(await writing(db, (store) => store.put("value", 2)), "complete");
  db.close();
  t.store.snapshot(t.folder("copy.db"));
  assert.deepEqual(fs.readdirSync(t.folder()).filter((name) => name.startsWith("copy")), ["copy.db"]);
  assertWhole(t.folder("copy.db"));
  assert.deepEqual(sync.warnings, []);
});

testOnNode("it tests Node's permissions", "a strict transaction and a snapshot work under --permission", async () => {
  using folder = scratch();
  const script = scriptOf(async ({ openStore }, origin, path, copy) => {
    const store = openStore(path);
    const request = store.origin(origin).indexedDB.open("db");
    request.onupgradeneeded = () => request.result.createObjectStore("s");
    await new Promise((resolve) => request.onsuccess = resolve);
    const transaction = request.result.transaction("s", "readwrite", { durability: "strict" });
    transaction.objectStore("s").put("value", 1);
    console.warn = console.log;
    console.log((await new Promise((resolve) => transaction.oncomplete = transaction.onabort = resolve)).type);
    store.snapshot(copy);
    store.close();
  }, [ORIGIN, folder("store.db"), folder("copy.db")]);
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  const allowed = ["--allow-addons", "--allow-fs-read=*", `--allow-fs-write=${folder()}`, "--no-warnings"];
  const args = [flag, ...allowed, ...RUNTIME.evaluate, script];
  assert.equal(output(RUNTIME.program, args, { cwd: PROJECT }), "complete\n");
  using copy = openStore(folder("copy.db"));
  const db = await asked(copy.origin(ORIGIN).indexedDB.open("db"));
  assert.equal(await asked(db.transaction("s").objectStore("s").get(1)), "value");
});
