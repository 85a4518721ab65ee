// Putting a snapshot back: a whole store, or one origin.
import assert from "node:assert/strict";
import fs from "node:fs";
import { gunzipSync } from "node:zlib";
import { FileSystemObserver, openStore } from "../../mod.ts";
import { getSharedStorage } from "../../shared_storage.ts";
import { restoreOrigin, restoreStore } from "../../transfer.ts";
import { asked, fired, oneStore, reading, writing } from "../support/databases.js";
import { assertBytes, handleTree, load, loadBytes, pattern, save, until } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { originfs, output, RUNTIME, startScript } from "../support/processes.js";
import { assertWhole, fresh, MiB, ORIGIN, PROJECT, scratch } from "../support/stores.js";

const OTHER = "https://other.example";

/** A store whose snapshot has "old" in a file and in localStorage, and which has "new" there now. */
async function changedSinceSnapshot(bytes = 100_000, options = {}) {
  const t = fresh(options);
  const root = await t.site.storage.getDirectory();
  await save(root, "big", pattern(bytes));
  await save(root, "note", "old");
  t.site.localStorage.setItem("state", "old");
  const backup = t.folder("backup.db");
  t.store.snapshot(backup);
  await save(root, "note", "new");
  t.site.localStorage.setItem("state", "new");
  return Object.assign(t, { root, backup });
}

async function stateOf(path) {
  using store = openStore(path);
  const site = store.origin(ORIGIN);
  const note = await (await site.storage.getDirectory()).getFileHandle("note");
  return [await load(note), site.localStorage.getItem("state")].join();
}

function damage(path) {
  const bytes = fs.readFileSync(path);
  bytes[bytes.indexOf(pattern(200).subarray(100))] ^= 1;
  fs.writeFileSync(path, bytes);
}

Deno.test("an origin gets back every kind of storage, its buckets and its quotas, and nothing newer", async () => {
  using t = fresh();
  const { site } = t;
  const root = await site.storage.getDirectory();
  await save(root, "long", pattern(3 * MiB + 5));
  const bucket = await site.storageBuckets.open("inbox", { quota: 500_000, durability: "strict" });
  await (await bucket.caches.open("c")).put(`${ORIGIN}/a`, new Response(pattern(70_000)));
  let db = await oneStore(site, { autoIncrement: true }, (store) => store.createIndex("n", "n"));
  await writing(db, (store) => {
    for (let n = 0; n < 1500; n++) store.add({ n });
    store.add({ n: -1, text: "x".repeat(5000), blob: new Blob([pattern(40_000)]) });
  });
  await getSharedStorage(site).set("key", "value");
  site.setQuota({ temporary: 5 * MiB });
  const before = await site.storage.estimate();
  t.store.snapshot(t.folder("backup.db"));
  const backup = fs.readFileSync(t.folder("backup.db"));

  await save(root, "newer", "x");
  await site.storageBuckets.delete("inbox");
  await site.storageBuckets.open("newer");
  await writing(db, (store) => store.clear());
  site.localStorage.setItem("newer", "x");
  site.setQuota({ temporary: 4 * MiB });
  await site.checkpoints.create("kept");
  const closed = fired(db, "close");
  await restoreOrigin(site, t.folder("backup.db"));
  await closed;

  assert.deepEqual(await site.storage.estimate(), before);
  assert.deepEqual(await site.storageBuckets.keys(), ["inbox"]);
  assert.equal(site.localStorage.length, 0);
  assertBytes(await loadBytes(await (await site.storage.getDirectory()).getFileHandle("long")), pattern(3 * MiB + 5));
  const inbox = await site.storageBuckets.open("inbox");
  assert.deepEqual([(await inbox.estimate()).quota, await inbox.durability()], [500_000, "strict"]);
  assertBytes(new Uint8Array(await (await inbox.caches.match(`${ORIGIN}/a`)).arrayBuffer()), pattern(70_000));
  db = await asked(site.indexedDB.open("db"));
  const { text, blob } = await asked(reading(db).index("n").get(-1));
  assert.equal(text, "x".repeat(5000));
  assertBytes(new Uint8Array(await blob.arrayBuffer()), pattern(40_000));
  await writing(db, (store) => store.add({}));
  assert.equal((await asked(reading(db).getAllKeys())).at(-1), 1502);
  assertBytes(fs.readFileSync(t.folder("backup.db")), backup);
  await site.checkpoints.restore("kept");
  assert.equal(site.localStorage.getItem("newer"), "x");
});

Deno.test("a restore evicts nothing from a store that has no capacity for a second copy", async () => {
  using t = await changedSinceSnapshot(2 * MiB, { capacity: 3 * MiB, quota: 3 * MiB });
  const other = await t.store.origin(OTHER).storage.getDirectory();
  await save(other, "f", "kept");
  await restoreOrigin(t.site, t.backup);
  assert.equal(await load(await other.getFileHandle("f")), "kept");
  assert.equal(await stateOf(t.path), "old,old");
});

Deno.test("the command restores one partition, while another process writes, and this one hears", async () => {
  using t = await changedSinceSnapshot(8 * MiB);
  const embedded = t.store.origin(ORIGIN, { topLevelSite: OTHER });
  embedded.localStorage.setItem("state", "embedded");
  await using writer = startScript(
    async ({ openStore }, path, origin) => {
      const store = openStore(path);
      let isStopped = false;
      process.stdin.on("end", () => isStopped = true).resume();
      console.log("writing");
      let count = 0;
      while (!isStopped) {
        store.origin(origin).localStorage.setItem(`${count++}`, "x");
        await new Promise((resolve) => setTimeout(resolve, 2));
      }
      store.close();
      console.log(`${count}`);
    },
    t.path,
    OTHER,
  );
  await writer.line();
  const heard = [];
  const observer = new FileSystemObserver((records) => heard.push(...records));
  await observer.observe(t.root);
  const stream = await (await t.root.getFileHandle("note")).createWritable();

  const inPartition = originfs(["restore", t.path, t.backup, ORIGIN, "--top-level-site", OTHER]);
  assert.match(inPartition.stderr, /has nothing for https:\/\/example.com under https:\/\/other.example/);
  const { status, stdout, stderr } = originfs(["restore", "--json", t.path, t.backup, ORIGIN]);
  assert.equal(status, 0, stderr);
  assert.deepEqual(JSON.parse(stdout), { restored: t.path, origin: ORIGIN, topLevelSite: null, damagedStore: null });

  await assert.rejects(stream.write("late").then(() => stream.close()));
  await until(() => heard.length > 0);
  observer.disconnect();
  assert.deepEqual(heard.map(({ type, relativePathComponents }) => `${type} ${relativePathComponents}`), [
    "modified note",
  ]);
  writer.child.stdin.end();
  assert.equal(Number(await writer.line()), t.store.origin(OTHER).localStorage.length);
  assert.equal(await stateOf(t.path), "old,old");
  assert.equal(embedded.localStorage.getItem("state"), "embedded");
});

/** Restores the origin in another process, which is killed once it has copied a few megabytes. */
async function killMidway({ path, backup }) {
  await using child = startScript(
    async ({ openStore, base }, path, backup, origin) => {
      const { restoreOrigin } = await import(new URL("transfer.ts", base));
      const fs = await import("node:fs");
      const size = () => fs.statSync(path).size + (fs.statSync(`${path}-wal`, { throwIfNoEntry: false })?.size ?? 0);
      const before = size();
      const signal = { throwIfAborted: () => size() > before + 3e6 && process.kill(process.pid, "SIGKILL") };
      await restoreOrigin(openStore(path).origin(origin), backup, { signal });
    },
    path,
    backup,
    ORIGIN,
  );
  assert.equal(await child.ended, null);
}

Deno.test("a kill in the middle of an origin's restore changes nothing, and leaves nothing behind", async () => {
  using t = await changedSinceSnapshot(12 * MiB);
  t.store.close();
  await killMidway(t);
  assert.equal(await stateOf(t.path), "new,new");
});

Deno.test("a restore that is stopped changes nothing", async () => {
  using t = await changedSinceSnapshot(6 * MiB);
  let batches = 0;
  const signal = {
    throwIfAborted() {
      if (++batches === 2) throw new Error("Stopped");
    },
  };
  await assert.rejects(restoreOrigin(t.site, t.backup, { signal }), /Stopped/);
  assert.equal(await stateOf(t.path), "new,new");
});

Deno.test("a damaged snapshot, or the store itself, is refused before anything changes", async () => {
  using t = await changedSinceSnapshot();
  await assert.rejects(restoreOrigin(t.site, t.path), /the store itself/);
  damage(t.backup);
  await assert.rejects(restoreOrigin(t.site, t.backup), { name: "NotReadableError", message: /snapshot .* damaged/ });
  t.store.close();
  await assert.rejects(restoreStore(t.path, t.backup), { name: "NotReadableError" });
  assert.equal(await stateOf(t.path), "new,new");
});

Deno.test("a whole store is refused while it is open, and replaced after a kill, without its log", async () => {
  using t = await changedSinceSnapshot();
  t.store.close();
  await using holder = startScript(
    async ({ openStore }, path, origin) => {
      openStore(path).origin(origin).localStorage.setItem("state", "in the log");
      console.log("written");
      await new Promise((resolve) => process.stdin.on("end", resolve).resume());
    },
    t.path,
    ORIGIN,
  );
  await holder.line();
  await assert.rejects(restoreStore(t.path, t.backup), { name: "NoModificationAllowedError", message: /in use/ });
  await holder.kill();
  assert.ok(fs.statSync(`${t.path}-wal`).size > 0);
  fs.chmodSync(t.path, 0o640);
  fs.mkdirSync(`${t.path}-restore`);
  fs.writeFileSync(`${t.path}-restore/new`, "left by a restore that was killed");
  assert.deepEqual(await restoreStore(t.path, t.backup), { damagedStore: null });
  assert.deepEqual(fs.readdirSync(t.folder()).filter((name) => !/holders/.test(name)).sort(), [
    "backup.db",
    "store.db",
  ]);
  assert.equal(fs.statSync(t.path).mode & 0o777, 0o640);
  assert.equal(await stateOf(t.path), "old,old");
});

Deno.test("a damaged store is kept aside, and a missing one is made", async () => {
  using t = await changedSinceSnapshot();
  t.store.close();
  for (const [i, spoil] of [damage, (path) => fs.writeFileSync(path, pattern(9000))].entries()) {
    spoil(t.path);
    const bytes = fs.readFileSync(t.path);
    const { damagedStore } = await restoreStore(t.path, t.backup);
    assert.equal(damagedStore, `${t.path}.damaged-${i + 1}`);
    assertBytes(fs.readFileSync(damagedStore), bytes);
    assert.equal(await stateOf(t.path), "old,old");
  }
  for (const origin of [[], [ORIGIN]]) {
    fs.rmSync(t.path);
    assert.equal(originfs(["restore", t.path, t.backup, ...origin]).status, 0);
    assert.equal(await stateOf(t.path), "old,old");
  }
});

Deno.test("an origin's damaged file is mended by restoring the origin", async () => {
  using t = await changedSinceSnapshot();
  t.store.close();
  damage(t.path);
  using store = openStore(t.path);
  await restoreOrigin(store.origin(ORIGIN), t.backup);
  assert.equal(await stateOf(t.path), "old,old");
});

for (const format of [1, 2, 3]) {
  Deno.test(`a store of format ${format} is restored, whole and origin by origin, and stays as it is`, async () => {
    using folder = scratch();
    const bytes = gunzipSync(fs.readFileSync(`${PROJECT}tests/fixtures/format_${format}.db.gz`));
    fs.writeFileSync(folder("backup.db"), bytes);
    await restoreStore(folder("whole.db"), folder("backup.db"));
    {
      const options = { now: () => 1_700_000_000_000 };
      using whole = openStore(folder("whole.db"), options);
      using parts = openStore(folder("parts.db"), options);
      for (const { origin, topLevelSite } of whole.origins()) {
        await restoreOrigin(parts.origin(origin, { topLevelSite }), folder("backup.db"));
      }
      assert.deepEqual(parts.origins(), whole.origins());
      const mail = async (store) =>
        handleTree(await (await store.origin(ORIGIN).storageBuckets.open("inbox")).getDirectory());
      assert.deepEqual(await mail(parts), await mail(whole));
    }
    assertWhole(folder("parts.db"));
    assertWhole(folder("whole.db"));
    assert.ok(fs.statSync(folder("parts.db")).size < 2 * MiB, "a hole has been filled");
    assertBytes(fs.readFileSync(folder("backup.db")), bytes);
  });
}

testWith(["unshare"], "on a full disk, a restore of either kind changes nothing", async () => {
  using t = await changedSinceSnapshot(12 * MiB);
  await t.root.removeEntry("big");
  t.store.snapshot(t.folder("small.db"));
  fs.mkdirSync(t.folder("disk"));
  const script = `mount -t tmpfs -o size=8m none disk && cp small.db disk/app.db || exit 9
    "$@" restore --json disk/app.db backup.db
    "$@" restore --json disk/app.db backup.db ${ORIGIN}
    cp disk/app.db after.db`;
  const command = [RUNTIME.program, ...RUNTIME.run, `${PROJECT}cli.ts`];
  const printed = output("unshare", ["-Urm", "sh", "-c", script, "sh", ...command], { cwd: t.folder() });
  assert.deepEqual(printed.trim().split("\n").map((line) => JSON.parse(line).error.code), ["disk-full", "disk-full"]);
  assert.equal(await stateOf(t.folder("after.db")), "new,new");
  assertWhole(t.folder("after.db"));
});
