// Storage access, and its grants.
import assert from "node:assert/strict";
import { openStore } from "../../../mod.ts";
import { handleTree, save } from "../../support/files.js";
import { fresh, ORIGIN } from "../../support/stores.js";

const NEWS = "https://news.example";
const NOT_ALLOWED = { name: "NotAllowedError" };
const filesOf = async (storage) => handleTree(await storage.getDirectory());

Deno.test("storage access is refused by default", async () => {
  using t = fresh();
  const embedded = t.store.origin(ORIGIN, { topLevelSite: NEWS });
  await assert.rejects(embedded.requestStorageAccess(), NOT_ALLOWED);
  assert.deepEqual([await embedded.hasStorageAccess(), embedded.storageAccessStatus()], [false, "none"]);
});

Deno.test("a first party has storage access without asking", async () => {
  using t = fresh();
  assert.deepEqual([await t.site.hasStorageAccess(), t.site.storageAccessStatus()], [true, null]);
});

Deno.test("storage access is refused to an insecure origin, even by a host that allows it", async () => {
  using t = fresh();
  using willing = openStore(t.path, { allowStorageAccess: () => true });
  await assert.rejects(
    willing.origin("http://example.com", { topLevelSite: NEWS }).requestStorageAccess(),
    NOT_ALLOWED,
  );
});

/** A store whose host grants storage access, with one first-party file. `asked` lists what the host was asked. */
async function granting(now = () => 0) {
  const asked = [];
  const t = fresh({ now, allowStorageAccess: (...args) => asked.push(args) > 0 });
  await save(await t.site.storage.getDirectory(), "f", "first-party");
  const embed = (origin = ORIGIN) => t.store.origin(origin, { topLevelSite: `${NEWS}/story` });
  return Object.assign(t, { asked, embed });
}

Deno.test("a grant opens the first-party storage that was asked for, and no more", async () => {
  using t = await granting();
  const embedded = t.embed();
  const handle = await embedded.requestStorageAccess({ getDirectory: true });
  assert.deepEqual([await filesOf(handle), await filesOf(embedded.storage), embedded.storageAccessStatus()], [
    { f: "first-party" },
    {},
    "active",
  ]);
  await assert.rejects(handle.estimate(), { name: "SecurityError" });
});

Deno.test("a grant is stored by site, for 30 days", async () => {
  using t = await granting();
  const { asked, embed } = t;
  await embed().requestStorageAccess({ getDirectory: true });
  assert.equal((await (await embed("https://sub.example.com").requestStorageAccess()).estimate()).usage, 0);
  assert.deepEqual([asked, embed().storageAccessStatus()], [[[ORIGIN, NEWS]], "inactive"]);
  const [grant] = t.store.storageAccessGrants();
  assert.deepEqual(grant, { topLevelSite: NEWS, site: ORIGIN, expires: 30 * 86_400_000 });
});

Deno.test("revoking a grant ends the handle that it gave", async () => {
  using t = await granting();
  const handle = await t.embed().requestStorageAccess({ getDirectory: true });
  const [grant] = t.store.storageAccessGrants();
  t.store.revokeStorageAccess(grant);
  await assert.rejects(handle.getDirectory(), NOT_ALLOWED);
});

Deno.test("requestStorageAccessFor() makes a grant from the top level alone", async () => {
  using t = await granting();
  const { embed } = t;
  const embedded = embed();
  await assert.rejects(embedded.requestStorageAccessFor(NEWS), NOT_ALLOWED);
  await t.store.origin(NEWS).requestStorageAccessFor(ORIGIN);
  assert.equal(embed().storageAccessStatus(), "inactive");
});

Deno.test("a grant ends when it expires", async () => {
  let now = 0;
  using t = await granting(() => now);
  const embedded = t.embed();
  await embedded.requestStorageAccess({ getDirectory: true });
  const [grant] = t.store.storageAccessGrants();
  now = grant.expires;
  assert.deepEqual([await embedded.hasStorageAccess(), t.store.storageAccessGrants()], [false, []]);
});
