// Handles of files and directories.
import assert from "node:assert/strict";
import { handleTree, load, save } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

Deno.test("a large File tells its size, type and name without being read, even once it has changed", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const handle = await save(root, "video.mp4", { type: "write", position: 2048 * MiB, data: "end" });
  const file = await handle.getFile();
  await handle.remove();
  const part = file.slice(1, -1, "text/plain");
  assert.deepEqual([file.size, file.type, file.name], [2048 * MiB + 3, "video/mp4", "video.mp4"]);
  assert.deepEqual([part.size, part.type, typeof file.lastModified], [2048 * MiB + 1, "text/plain", "number"]);
});

Deno.test("handles from a subdirectory's entries() read their files", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  for (let i = 0; i < 300; i++) await save(directory, `${i}`, `content ${i}`);
  const entries = await Array.fromAsync(directory.entries());
  assert.equal(entries.length, 300);
  for (const [name, handle] of entries) assert.equal(await load(handle), `content ${name}`);
});

Deno.test("a handle follows its own move, in its name and in resolve()", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  await save(directory, "7", "content 7");
  await directory.move("e");
  const file = await directory.getFileHandle("7");
  await file.move(root, "seven");
  assert.deepEqual([directory.name, await root.resolve(file), await directory.resolve(file)], ["e", ["seven"], null]);
});

Deno.test("a moved handle is the same entry as one opened at its new place", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  const file = await save(directory, "7", "content 7");
  await file.move(root, "seven");
  assert.equal(await file.isSameEntry(await root.getFileHandle("seven")), true);
});

Deno.test("a directory cannot be moved into itself", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  await assert.rejects(directory.move(directory), { name: "InvalidModificationError" });
});

Deno.test("remove() on the root empties it", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  await save(directory, "inner", "x");
  await save(root, "outer", "x");
  await root.remove();
  assert.deepEqual(await handleTree(root), {});
});

Deno.test("bad names and arguments reject with TypeErrors, and change nothing", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const file = await save(root, "f", "x");
  for (const name of ["", ".", "..", "a/b", "a\\b", "a\0", "x".repeat(256)]) {
    await assert.rejects(root.getFileHandle(name, { create: true }), TypeError);
    await assert.rejects(file.move(name), TypeError);
  }
  for (
    const attempt of [
      root.getFileHandle(),
      file.createWritable({ mode: "x" }),
      file.isSameEntry({}),
      file.move(file, "x"),
    ]
  ) {
    await assert.rejects(attempt, TypeError);
  }
  assert.deepEqual(await handleTree(root), { f: "x" });
});
