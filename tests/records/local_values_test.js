// What one connection hears of another's changes to localStorage.
import assert from "node:assert/strict";
import { LocalValues } from "../../lib/records/mod.ts";
import { sites } from "../../lib/web/mod.ts";
import { openStore } from "../../mod.ts";
import { until } from "../support/files.js";
import { fresh, ORIGIN } from "../support/stores.js";

Deno.test("a value that is too long for the journal is reported whole, under the empty key too", async () => {
  using t = fresh();
  using writer = openStore(t.path);
  const heard = [];
  new LocalValues(sites.of(t.site).shelf).watch(({ key, newValue }) => heard.push([key, newValue.length]));

  for (const key of ["a", ""]) writer.origin(ORIGIN).localStorage.setItem(key, "x".repeat(40_000));

  await until(() => heard.length === 2);
  assert.deepEqual(heard, [["a", 40_000], ["", 40_000]]);
});
