// The helper thread that copies the log into the main file.
import assert from "node:assert/strict";
import fs from "node:fs";
import { delay } from "../../../lib/base/mod.ts";
import { isCheckpointing, pagesInLog, startCheckpoint } from "../../../lib/store/log/checkpointer.ts";
import { FileIdentity } from "../../../lib/store/connection/file_identity.ts";
import { assertBytes, pattern, save } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

/** The number of pages that the helper has found in the log, or undefined if it did no checkpoint. */
async function checkpoint(file) {
  while (startCheckpoint(file) === "busy") await delay(1);
  while (isCheckpointing()) await delay(1);
  return pagesInLog(file.path);
}

/** As if the file were moved only after the writer has looked at it. */
const seenTooEarly = (path) => Object.assign(new FileIdentity(path), { isInPlace: () => true });

Deno.test("the helper checkpoints a store that is in its place", async () => {
  using t = fresh();
  t.site.localStorage.setItem("a", "b");
  assert.ok(await checkpoint(new FileIdentity(t.path)) > 0);
});

Deno.test("a store that is moved during heavy writing keeps its log, and nothing appears in its place", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  await save(root, "before", pattern(12 * MiB));
  fs.renameSync(t.path, t.folder("moved.db"));
  const handle = await save(root, "after", pattern(20 * MiB));
  assert.deepEqual([fs.existsSync(t.path), fs.existsSync(`${t.path}-wal`)], [false, true]);
  fs.renameSync(t.folder("moved.db"), t.path);
  assertBytes(new Uint8Array(await (await handle.getFile()).arrayBuffer()), pattern(20 * MiB));
});

Deno.test("the helper neither creates a file that has gone, nor touches one that has taken its place", async () => {
  using t = fresh();
  t.store.snapshot(t.folder("other.db"));
  t.site.localStorage.setItem("a", "b");
  const file = seenTooEarly(t.path);
  fs.renameSync(t.path, t.folder("moved.db"));
  assert.equal(await checkpoint(file), undefined);
  assert.equal(fs.existsSync(t.path), false);

  const other = fs.readFileSync(t.folder("other.db"));
  fs.renameSync(t.folder("other.db"), t.path);
  assert.equal(await checkpoint(file), undefined);
  assertBytes(fs.readFileSync(t.path), other);
  fs.renameSync(t.folder("moved.db"), t.path);
});
