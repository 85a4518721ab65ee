// Quotas, and what counts against them.
import assert from "node:assert/strict";
import { openStore, PERSISTENT, TEMPORARY } from "../../../mod.ts";
import { put, save } from "../../support/files.js";
import { startScript } from "../../support/processes.js";
import { fresh, MiB, ORIGIN } from "../../support/stores.js";

const QUOTA = { name: "QuotaExceededError" };
const bytes = (length) => new Uint8Array(length);
const fill = async (site, size) => save(await site.storage.getDirectory(), "f", bytes(size));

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
