// The minimal file system's directories.
import assert from "node:assert/strict";
import * as minimal from "../../../minimal.ts";
import { handleTree } from "../../support/files.js";
import { fresh } from "../../support/stores.js";

/** Makes a file "b" and an empty directory "d" through the minimal file system. */
async function fileAndDirectory(site) {
  const root = minimal.getSandboxedFilesystem(site);
  await root.create("b", new Blob(["one"]));
  return { root, directory: await root.makeDirectory("d") };
}

Deno.test("the minimal file system creates, renames and removes in the OPFS root", async () => {
  using t = fresh();
  const root = minimal.getSandboxedFilesystem(t.site);
  const directory = await root.makeDirectory("d");
  await directory.create("a", new Blob(["one"]));
  assert.deepEqual([await root.rename("d/a", "b"), await root.rename("nope", "c"), await root.remove("nope")], [
    true,
    false,
    false,
  ]);
  assert.deepEqual(await handleTree(await t.site.storage.getDirectory()), { b: "one", d: {} });
  assert.equal(await root.remove("d"), true);
});

Deno.test("the minimal create() replaces no file", async () => {
  using t = fresh();
  const { root } = await fileAndDirectory(t.site);
  await assert.rejects(async () => await root.create("b", new Blob(["two"])), { name: "InvalidModificationError" });
  assert.deepEqual(await handleTree(await t.site.storage.getDirectory()), { b: "one", d: {} });
});

Deno.test("a minimal create() past the quota leaves nothing", async () => {
  using t = fresh({ quota: 5000 });
  const { root } = await fileAndDirectory(t.site);
  await assert.rejects(async () => await root.create("big", new Blob([new Uint8Array(5000)])), {
    name: "QuotaExceededError",
  });
  assert.deepEqual(await handleTree(await t.site.storage.getDirectory()), { b: "one", d: {} });
});

Deno.test("a minimal directory reaches nothing outside itself, by path or by file", async () => {
  using t = fresh();
  const { root, directory } = await fileAndDirectory(t.site);
  await assert.rejects(async () => await directory.get("../b"), TypeError);
  await assert.rejects(async () => await directory.openForWriting(await root.get("b")), { name: "SecurityError" });
});

Deno.test("openForWriting() refuses a directory", async () => {
  using t = fresh();
  const { root } = await fileAndDirectory(t.site);
  await assert.rejects(async () => await root.openForWriting("d"), { name: "TypeMismatchError" });
});

Deno.test("the minimal remove() refuses a second name, and points to rename()", async () => {
  using t = fresh();
  const { root } = await fileAndDirectory(t.site);
  assert.throws(() => root.remove("b", "c"), /rename/);
  assert.deepEqual(await handleTree(await t.site.storage.getDirectory()), { b: "one", d: {} });
});
