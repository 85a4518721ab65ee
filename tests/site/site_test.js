// Clearing a site.
import assert from "node:assert/strict";
import { handleTree, save } from "../support/files.js";
import { fresh } from "../support/stores.js";

Deno.test("clear() ends open handles, and the roots work again afterwards", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const access = await (await save(root, "f", "x")).createSyncAccessHandle();
  access.write(new Uint8Array(10));
  await t.site.clear();
  assert.throws(() => access.write(new Uint8Array(1)), { name: "InvalidStateError" });
  access.close();
  assert.deepEqual(t.store.origins(), []);
  await save(root, "g", "new");
  assert.deepEqual(await handleTree(root), { g: "new" });
});
