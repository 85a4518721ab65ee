// Named buckets: their options, expiry and deletion.
import assert from "node:assert/strict";
import { handleTree, save } from "../../support/files.js";
import { fresh } from "../../support/stores.js";

const QUOTA = { name: "QuotaExceededError" };
const bytes = (length) => new Uint8Array(length);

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
