// What a snapshot leaves out.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../../mod.ts";
import { assertWhole, fresh, ORIGIN } from "../../support/stores.js";

Deno.test("a snapshot has no value of localStorage that was removed, replaced or cleared", () => {
  using t = fresh();
  const { localStorage } = t.site;
  localStorage.setItem("cleared", "secret".repeat(3000));
  localStorage.clear();
  localStorage.setItem("removed", "a secret token");
  localStorage.removeItem("removed");
  localStorage.setItem("replaced", "an old secret");
  localStorage.setItem("replaced", "the new value");
  const path = t.folder("copy.db");
  t.store.snapshot(path);
  assert.equal(fs.readFileSync(path).includes("secret"), false);
  assertWhole(path);
  using copy = openStore(path);
  assert.deepEqual({ ...copy.origin(ORIGIN).localStorage }, { replaced: "the new value" });
});
