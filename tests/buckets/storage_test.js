import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { openStore, PERSISTENT, TEMPORARY } from "../../mod.ts";
import { handleTree, load, pattern, put, save } from "../support/files.js";
import { startScript } from "../support/processes.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const QUOTA = { name: "QuotaExceededError" };
const bytes = (length) => new Uint8Array(length);
const fill = async (site, size) => save(await site.storage.getDirectory(), "f", bytes(size));

function evictions(store) {
  const seen = [];
  store.addEventListener("evict", ({ origin, root, reason }) => seen.push(`${origin} ${root} ${reason}`));
  return seen;
}

Deno.test("an origin has one quota for persistent and one for all the rest", async () => {
  using t = fresh({ quota: 10_000 });
  await put((await t.site.requestFileSystem(PERSISTENT)).root, "f", bytes(9000));
  await put((await t.site.requestFileSystem(TEMPORARY)).root, "f", bytes(3000));
  await save(await (await t.site.storageBuckets.open("b")).getDirectory(), "f", bytes(3000));
  await assert.rejects(fill(t.site, 4000), QUOTA);
  assert.deepEqual(await t.site.storage.estimate(), { quota: 10_000, usage: 6480, usageDetails: { fileSystem: 6480 } });
  assert.deepEqual(await t.site.webkitPersistentStorage.queryUsageAndQuota(), { usage: 9160, quota: 10_000 });
});

const quota = async (store, origin) => (await store.origin(origin).storage.estimate()).quota;

Deno.test("a stored quota overrides the option, which the store remembers for those who give none", async () => {
  using t = fresh({ quota: 1000 });
  t.site.setQuota({ temporary: 5000 });
  using plain = openStore(t.path);
  assert.deepEqual([await quota(plain, ORIGIN), await quota(plain, "https://b.example")], [5000, 1000]);
});

/** The temporary quota, then the persistent one. */
async function bothQuotas({ store, site }) {
  return [await quota(store, ORIGIN), (await site.webkitPersistentStorage.queryUsageAndQuota()).quota];
}

Deno.test("a stored quota outlasts clear()", async () => {
  using t = fresh({ quota: 1000 });
  t.site.setQuota({ temporary: 5000 });
  await t.site.clear();
  assert.deepEqual(await bothQuotas(t), [5000, 1000]);
});

Deno.test("setQuota() with one bad value sets neither quota", async () => {
  using t = fresh({ quota: 1000 });
  t.site.setQuota({ temporary: 5000 });
  for (const temporary of [-1, NaN, Infinity, "5"]) {
    assert.throws(() => t.site.setQuota({ persistent: 7, temporary }), TypeError);
  }
  assert.deepEqual(await bothQuotas(t), [5000, 1000]);
});

Deno.test("a quota of null goes back to the option", async () => {
  using t = fresh({ quota: 1000 });
  t.site.setQuota({ temporary: 5000 });
  t.site.setQuota({ temporary: null });
  assert.equal(await quota(t.store, ORIGIN), 1000);
});

Deno.test("an origin over a lowered quota can still shrink and delete", async () => {
  using t = fresh();
  await fill(t.site, 5000);
  t.site.setQuota({ temporary: 100 });
  await assert.rejects(fill(t.site, 5001), QUOTA);
  await (await fill(t.site, 4000)).remove();
  assert.equal((await t.site.storage.estimate()).usage, 0);
});

Deno.test("requestQuota raises the persistent quota by consent, and never the temporary one", async () => {
  using t = fresh({ quota: 1000, allowPersistent: (_, size) => size < 9000 });
  const uninstall = t.site.install();
  try {
    const request = (type, size) =>
      new Promise((resolve, reject) => webkitStorageInfo.requestQuota(type, size, resolve, reject));
    assert.deepEqual([await request(0, 5000), await request(1, 10), await request(1, 5000), await request(1, 9000)], [
      1000,
      10,
      5000,
      0,
    ]);
    const report = await new Promise((resolve) =>
      navigator.webkitPersistentStorage.queryUsageAndQuota((...both) => resolve(both))
    );
    assert.deepEqual(report, [0, 5000]);
    for (const size of [-1, NaN, Infinity]) {
      assert.throws(() => navigator.webkitTemporaryStorage.requestQuota(size), TypeError);
    }
  } finally {
    uninstall();
  }
});

Deno.test("unclosed streams count by their growth, and many on one file cannot fill the disk", async () => {
  using t = fresh({ quota: 10_000 });
  const handle = await fill(t.site, 3000);
  const stage = async (size) => {
    const stream = await handle.createWritable();
    await stream.write(bytes(size));
    return stream;
  };
  const first = await stage(4000);
  assert.equal((await t.site.storage.estimate()).usage, 4160);
  await stage(3000);
  await assert.rejects(stage(3000), QUOTA);
  await first.abort();
  assert.equal((await t.site.storage.estimate()).usage, 6160);
});

Deno.test("four processes writing at once never take an origin past its quota", async () => {
  using t = fresh({ quota: 3 * MiB });
  const writers = [0, 1, 2, 3].map((id) =>
    startScript(
      async ({ openStore }, path, id) => {
        const root = await openStore(path).origin("https://example.com").storage.getDirectory();
        for (let i = 0; i < 150; i++) {
          try {
            const handle = await root.getFileHandle(`${id}-${i}`, { create: true });
            const sink = await (i % 2 ? handle.createWritable() : handle.createSyncAccessHandle());
            await Promise.resolve().then(() => sink.write(new Uint8Array(20_000 + i))).then(
              () => sink.close(),
              (error) => {
                if (i % 2 === 0) sink.close();
                throw error;
              },
            );
          } catch (error) {
            if (error.name !== "QuotaExceededError") throw error;
          }
        }
      },
      t.path,
      id,
    )
  );
  let statuses;
  let most = 0;
  Promise.all(writers.map(({ ended }) => ended)).then((all) => statuses = all);
  while (!statuses) most = Math.max(most, (await t.site.storage.estimate()).usage);
  let recount = 0;
  for await (const handle of (await t.site.storage.getDirectory()).values()) {
    recount += 160 + (await handle.getFile()).size;
  }
  assert.deepEqual([statuses, (await t.site.storage.estimate()).usage], [[0, 0, 0, 0], recount]);
  assert.ok(most <= 3 * MiB && recount > 2.9 * MiB);
});

Deno.test("eviction takes expired buckets first, then the least recently used, and tells the host", async () => {
  let now = 1000;
  using t = fresh({ capacity: 35_000, now: () => now });
  const seen = evictions(t.store);
  const [a, b, c, d] = [..."abcd"].map((name) => t.store.origin(`https://${name}.example`));
  const oldest = await fill(a, 10_000);
  await fill(b, 10_000);
  await save(await (await c.storageBuckets.open("short", { expires: 2000 })).getDirectory(), "f", bytes(10_000));
  await load(oldest);
  now = 2000;
  await fill(d, 20_000);
  assert.deepEqual(seen, ["https://c.example buckets/short expired", "https://b.example opfs capacity"]);
  assert.deepEqual(t.store.origins().map(({ usage }) => usage), [10_160, 0, 0, 20_160]);
});

Deno.test("eviction spares persistent and persisted data, and files open in any connection", async () => {
  using t = fresh({ capacity: 1000 });
  using other = openStore(t.path);
  const seen = evictions(t.store);
  const bucket = await t.site.storageBuckets.open("kept", { persisted: true });
  assert.deepEqual([await t.site.storage.persisted(), await t.site.storage.persist(), await bucket.persisted()], [
    false,
    true,
    true,
  ]);
  await fill(t.site, 2000);
  await save(await bucket.getDirectory(), "f", bytes(2000));
  await put((await t.site.requestFileSystem(PERSISTENT)).root, "f", bytes(2000));
  const access = await (await fill(other.origin("https://open.example"), 2000)).createSyncAccessHandle({
    mode: "read-only",
  });
  await fill(t.site, 2001);
  assert.deepEqual(seen, []);
  access.close();
  await fill(t.site, 2002);
  assert.deepEqual([seen, t.store.origins()[0].usage], [["https://open.example opfs capacity"], 6482]);
});

Deno.test("space freed by eviction or by a large removal returns to the disk", async () => {
  using t = fresh({ capacity: 21 * MiB });
  const onDisk = () => statSync(t.path).size + statSync(`${t.path}-wal`).size;
  await save(await t.site.storage.getDirectory(), "f", pattern(20 * MiB));
  const other = t.store.origin("https://b.example");
  await fill(other, 2 * MiB);
  assert.ok(onDisk() < 6 * MiB, `${onDisk()}`);
  await (await fill(other, 20 * MiB)).remove();
  assert.ok(onDisk() < MiB, `${onDisk()}`);
});

/** Opens the bucket "mail" with every option, and saves one byte in it. */
async function openMail(buckets) {
  const bucket = await buckets.open("mail", { quota: 1000, durability: "strict", expires: 5000, persisted: true });
  await save(await bucket.getDirectory(), "f", "x");
  return bucket;
}

Deno.test("a bucket keeps its first quota and durability, and takes a later expiry", async () => {
  using t = fresh({ now: () => 1000, allowPersistent: () => false });
  const buckets = t.site.storageBuckets;
  const bucket = await openMail(buckets);
  await assert.rejects(save(await bucket.getDirectory(), "f", bytes(1000)), {
    ...QUOTA,
    message: /buckets\/mail is 1000/,
  });
  const again = await buckets.open("mail", { quota: 9999, expires: 6000 });
  assert.deepEqual(
    [await again.estimate(), await again.durability(), await bucket.expires(), await bucket.persist()],
    [{ quota: 1000, usage: 161, usageDetails: {} }, "strict", 6000, false],
  );
});

Deno.test("a bad name, quota or expiry is a TypeError, and makes no bucket", async () => {
  using t = fresh({ now: () => 1000, allowPersistent: () => false });
  const buckets = t.site.storageBuckets;
  await openMail(buckets);
  const bad = [["Upper"], ["-x"], [""], ["x".repeat(64)], ...[0, -1, NaN, Infinity].map((quota) => ["q", { quota }]), [
    "q",
    { expires: 999 },
  ]];
  for (const args of bad) await assert.rejects(buckets.open(...args), TypeError);
  assert.deepEqual(await buckets.keys(), ["mail"]);
});

Deno.test("a bucket and its files go at the time given to setExpires()", async () => {
  let now = 1000;
  using t = fresh({ now: () => now, allowPersistent: () => false });
  const buckets = t.site.storageBuckets;
  const bucket = await openMail(buckets);
  await bucket.setExpires(7000);
  now = 6999;
  assert.deepEqual(await buckets.keys(), ["mail"]);
  now = 7000;
  assert.deepEqual([await buckets.keys(), (await t.site.storage.estimate()).usage], [[], 0]);
});

for (const how of ["deleted", "expired"]) {
  Deno.test(`handles into a bucket that has ${how === "deleted" ? "been " : ""}${how} fail as in Chromium`, async () => {
    let now = 0;
    using t = fresh({ now: () => now });
    const bucket = await t.site.storageBuckets.open("b", { expires: 10 });
    const root = await bucket.getDirectory();
    const file = await save(root, "f", "x");
    const stream = await (await save(root, "g", "")).createWritable();
    if (how === "deleted") await t.site.storageBuckets.delete("b");
    else now = 10;
    const reopened = await (await t.site.storageBuckets.open("b")).getDirectory();
    const attempts = {
      UnknownError: [bucket.estimate(), bucket.expires(), bucket.persisted(), bucket.setExpires(99)],
      NotFoundError: [file.getFile(), root.getFileHandle("f"), root.keys().next(), root.removeEntry("f")],
      InvalidStateError: [
        bucket.getDirectory(),
        root.getFileHandle("n", { create: true }),
        file.createWritable(),
        file.createSyncAccessHandle(),
        stream.close(),
      ],
    };
    await Promise.all(
      Object.entries(attempts).flatMap(([name, all]) => all.map((attempt) => assert.rejects(attempt, { name }))),
    );
    assert.deepEqual(await handleTree(reopened), {});
  });
}

Deno.test("a stream that keeps old content goes on paying for it after the file shrinks", async () => {
  using t = fresh({ quota: 10_000 });
  const handle = await fill(t.site, 6000);
  const keeper = await handle.createWritable({ keepExistingData: true });
  await assert.rejects(handle.createWritable({ keepExistingData: true }), QUOTA);
  await fill(t.site, 0);
  await assert.rejects(fill(t.site, 6000), QUOTA);
  await keeper.close();
  assert.deepEqual([(await handle.getFile()).size, (await t.site.storage.estimate()).usage], [6000, 6160]);
});

Deno.test("a stream that is aborted evicts nothing", async () => {
  using t = fresh({ capacity: 10_000 });
  const seen = evictions(t.store);
  await fill(t.site, 5000);
  const stream = await (await fill(t.store.origin("https://b.example"), 0)).createWritable();
  await stream.write(bytes(200_000));
  await stream.abort();
  assert.deepEqual([seen, (await t.site.storage.estimate()).usage], [[], 5160]);
});

Deno.test("null makes the store forget its capacity", async () => {
  using t = fresh({ capacity: 10_000 });
  const seen = evictions(t.store);
  await fill(t.site, 5000);
  openStore(t.path, { capacity: null }).close();
  using later = openStore(t.path);
  await fill(later.origin("https://b.example"), 200_000);
  assert.deepEqual([seen, (await t.site.storage.estimate()).usage], [[], 5160]);
});

Deno.test("removing many small files also returns their space to the disk", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  for (let i = 0; i < 20; i++) await save(root, `${i}`, bytes(MiB));
  for (let i = 0; i < 20; i++) await root.removeEntry(`${i}`);
  t.store.close();
  assert.ok(statSync(t.path).size < 9 * MiB);
});
