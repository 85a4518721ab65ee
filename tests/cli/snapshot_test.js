// `originfs snapshot` under narrow permissions, and when it is interrupted.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../mod.ts";
import { pattern, save, until } from "../support/files.js";
import { testOnDeno } from "../support/needs.js";
import { output, RUNTIME, start } from "../support/processes.js";
import { assertWhole, fresh, MiB, ORIGIN, PROJECT } from "../support/stores.js";

const rootOf = (store) => store.origin(ORIGIN).storage.getDirectory();

testOnDeno(
  "it tests Deno's permissions",
  "a snapshot needs no more than the permission to read and write its folder",
  async () => {
    using t = fresh();
    await save(await rootOf(t.store), "f", pattern(200_000));
    const permissions = [`--allow-read=${t.folder()}`, `--allow-write=${t.folder()}`, "--allow-env=ORIGINFS_DEBUG"];
    output(RUNTIME.program, ["run", ...permissions, `${PROJECT}cli.ts`, "snapshot", t.path, t.folder("copy.db")]);
    assertWhole(t.folder("copy.db"));
    using copy = openStore(t.folder("copy.db"));
    assert.deepEqual(copy.origins(), t.store.origins());
  },
);

Deno.test("Ctrl-C leaves no part of a snapshot, under any name", async () => {
  using t = fresh();
  await save(await rootOf(t.store), "f", pattern(16 * MiB));
  fs.mkdirSync(t.folder("out"));
  const args = [...RUNTIME.run, `${PROJECT}cli.ts`, "snapshot", t.path, t.folder("out", "copy.db")];
  await using command = start(RUNTIME.program, args, { stdio: ["ignore", "pipe", "ignore"] });
  await until(() => fs.readdirSync(t.folder("out")).length > 0);
  // After `child.kill()`, Deno reports the signal in the place of the status.
  process.kill(command.child.pid, "SIGINT");
  const status = await command.ended;
  // On a busy machine the signal can come too late, and the copy is then whole.
  const left = fs.readdirSync(t.folder("out"));
  if (left.length === 0) return assert.equal(status, 1);
  assert.deepEqual(left, ["copy.db"]);
  assertWhole(t.folder("out", "copy.db"));
});
