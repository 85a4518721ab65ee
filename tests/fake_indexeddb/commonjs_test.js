// What `require` gives for the main entry point. swap_test.js beside this has it through the built package.
import assert from "node:assert/strict";
import { commonJsExports } from "../../lib/fake_indexeddb/commonjs.ts";
import * as named from "../../lib/fake_indexeddb/mod.ts";
import { asked } from "../support/databases.js";

Deno.test("it has the named exports, as since version 4", () => {
  assert.deepEqual({ ...commonJsExports }, { ...named });
  assert.equal(commonJsExports.__esModule, true);
  assert.equal("default" in named.indexedDB, false);
});

Deno.test("it works as the default factory, as up to version 3", async () => {
  assert.ok(commonJsExports instanceof named.IDBFactory);
  assert.equal(commonJsExports.cmp(1, 2), -1);
  (await asked(commonJsExports.open("db", 3))).close();
  assert.deepEqual(await named.indexedDB.databases(), [{ name: "db", version: 3 }]);
  await asked(commonJsExports.deleteDatabase("db"));
  assert.deepEqual(await commonJsExports.databases(), []);
});
