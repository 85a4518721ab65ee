// localStorage and sessionStorage.
import assert from "node:assert/strict";
import { openStore } from "../../../mod.ts";
import { fresh, MiB, ORIGIN } from "../../support/stores.js";

const details = async (site) => (await site.storage.estimate()).usageDetails;

Deno.test("localStorage keeps any string, and another connection sees it at once", () => {
  using t = fresh();
  using other = openStore(t.path);
  const odd = "\0\x01\ud800\uffff";
  Object.assign(t.site.localStorage, { "": "", [odd]: odd });
  assert.deepEqual({ ...other.origin(ORIGIN).localStorage }, { "": "", [odd]: odd });
  assert.equal(other.origin("https://other.example").localStorage.length, 0);
});

Deno.test("localStorage and sessionStorage hold 5 MiB of characters, and go with the site's data", async () => {
  using t = fresh();
  for (const storage of [t.site.localStorage, t.site.sessionStorage]) {
    storage.setItem("a", "x".repeat(5 * MiB - 1));
    assert.throws(() => storage.setItem("b", ""), { name: "QuotaExceededError" });
  }
  assert.deepEqual(await details(t.site), { localStorage: 5 * MiB });
  await t.site.applyHeaders({ "Clear-Site-Data": '"storage"' });
  assert.deepEqual([t.site.localStorage.length, t.site.sessionStorage.length], [0, 0]);
});
