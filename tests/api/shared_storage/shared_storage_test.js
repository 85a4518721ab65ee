// Shared storage, and its header.
import assert from "node:assert/strict";
import * as shared from "../../../shared_storage.ts";
import { fresh } from "../../support/stores.js";

/** Writes to a site's shared storage with set(), append() and delete(), which leaves three keys. */
async function writeSharedStorage(site) {
  const storage = shared.getSharedStorage(site);
  await storage.set("a", "1");
  await storage.set("a", "ignored", { ignoreIfPresent: true });
  await storage.append("a", "2");
  for (const key of ["\ud800", "\ud801", "__proto__"]) await storage.append(key, "");
  await storage.delete("__proto__");
  return storage;
}

Deno.test("shared storage is written by set(), append() and delete()", async () => {
  using t = fresh();
  await writeSharedStorage(t.site);
  assert.deepEqual([...shared.readSharedStorage(t.site)], [["a", "12"], ["\ud800", ""], ["\ud801", ""]]);
});

Deno.test("shared storage refuses an empty key and a value past the quota, and stays as it was", async () => {
  using t = fresh({ quota: 1000 });
  const storage = await writeSharedStorage(t.site);
  await assert.rejects(storage.set("", "x"), TypeError);
  await assert.rejects(storage.set("big", "x".repeat(500)), { name: "QuotaExceededError" });
  assert.deepEqual([...shared.readSharedStorage(t.site)], [["a", "12"], ["\ud800", ""], ["\ud801", ""]]);
});

Deno.test("shared storage belongs to its origin, and counts in its usage until it is cleared", async () => {
  using t = fresh({ quota: 1000 });
  const storage = await writeSharedStorage(t.site);
  assert.deepEqual([
    (await t.site.storage.estimate()).usage,
    shared.readSharedStorage(t.store.origin("https://b.example")).size,
  ], [490, 0]);
  assert.deepEqual((await t.site.storage.estimate()).usageDetails, { sharedStorage: 490 });
  await storage.clear();
  assert.equal((await t.site.storage.estimate()).usage, 0);
});

Deno.test("the Shared-Storage-Write header applies in order, and not at all if it is malformed", async () => {
  using t = fresh();
  const apply = async (header) => {
    await t.site.applyHeaders({ "Shared-Storage-Write": header });
    return Object.fromEntries(shared.readSharedStorage(t.site));
  };
  assert.deepEqual(await apply(`set;key=old;value=x, clear, set;key="k";value="v";ignore_if_present, future;x=1`), {
    k: "v",
  });
  assert.deepEqual(await apply(`set;key=k;value=w;ignore_if_present, append;key=k;value=:w6k=:`), { k: "vé" });
  for (
    const header of [
      `clear, set;key="k"`,
      `clear, delete`,
      `clear, set;key="k`,
      `clear, set;key=k;value=5`,
      `clear, (a b)`,
    ]
  ) {
    assert.deepEqual(await apply(header), { k: "vé" }, header);
  }
  assert.deepEqual(await apply("delete;key=k"), {});
});
