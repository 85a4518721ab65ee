// The minimal file system's requests and enumerations.
import assert from "node:assert/strict";
import * as minimal from "../../../minimal.ts";
import { fresh } from "../../support/stores.js";

/** The root that `navigator` gives, holding "d/in" and "f". */
async function rootFromNavigator(site) {
  const uninstall = minimal.installSandboxedFilesystem(site);
  const root = navigator.getSandboxedFilesystem();
  uninstall();
  await (await root.makeDirectory("d")).create("in");
  await root.create("f");
  return root;
}

Deno.test("a request that fails is pending until it fires its error event", async () => {
  using t = fresh();
  const root = await rootFromNavigator(t.site);
  const failing = root.get("nope");
  assert.equal(failing.readyState, "pending");
  await new Promise((resolve) => failing.onerror = resolve);
  assert.deepEqual([failing.readyState, failing.error.name], ["done", "NotFoundError"]);
});

Deno.test("enumerateDeep() lists the entries of subdirectories too", async () => {
  using t = fresh();
  const root = await rootFromNavigator(t.site);
  assert.deepEqual((await root.enumerateDeep()).map(({ name }) => name), ["d", "f", "in"]);
});

Deno.test("an enumeration can be stopped", async () => {
  using t = fresh();
  const root = await rootFromNavigator(t.site);
  const listing = root.enumerateShallow();
  const seen = [];
  listing.onsuccess = () => (seen.push(listing.result.name), listing.stop());
  await new Promise((resolve) => listing.onfinish = resolve);
  assert.deepEqual(seen, ["d"]);
});
