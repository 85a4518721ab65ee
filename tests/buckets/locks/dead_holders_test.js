// What a dead process held.
import assert from "node:assert/strict";
import { openStore } from "../../../mod.ts";
import { startScript } from "../../support/processes.js";
import { fresh, ORIGIN } from "../../support/stores.js";

Deno.test("a read-only connection does not count what a dead process had reserved", async () => {
  using t = fresh();
  await using victim = startScript(
    async ({ openStore }, path, origin) => {
      const root = await openStore(path).origin(origin).storage.getDirectory();
      globalThis.stream = await (await root.getFileHandle("f", { create: true })).createWritable();
      await stream.write(new Uint8Array(1e6));
      console.log("reserved");
      setInterval(() => {}, 1000);
    },
    t.path,
    ORIGIN,
  );
  await victim.line();
  using reader = openStore(t.path, { readOnly: true });
  assert.ok(reader.origins()[0].usage > 1e6);
  await victim.kill();
  assert.equal(reader.origins()[0].usage, 160);
});
