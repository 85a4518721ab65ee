// The bundle of the explorer's page.
// Deno only: it runs the build.
import assert from "node:assert/strict";
import fs from "node:fs";
import { buildPage, BUILT_PAGE } from "../../scripts/build_page.ts";

Deno.test("the committed page is what its source gives", async () => {
  assert.ok(fs.readFileSync(BUILT_PAGE, "utf8") === await buildPage(), "Run deno task build:page");
});
