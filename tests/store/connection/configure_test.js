// SQLite's settings.
import assert from "node:assert/strict";
import { stores } from "../../../lib/web/mod.ts";
import { fresh } from "../../support/stores.js";

Deno.test("checkpoints ask for a full sync", () => {
  using t = fresh();
  assert.equal(stores.of(t.store).volume.read(({ db }) => db.value("PRAGMA checkpoint_fullfsync")), 1);
});
