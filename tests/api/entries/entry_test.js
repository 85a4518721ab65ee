// Entries: listing, copying and moving them, and consent to keep them.
import assert from "node:assert/strict";
import { FileError, PERSISTENT, TEMPORARY } from "../../../mod.ts";
import { entryTree, list, put, read } from "../../support/files.js";
import { fresh } from "../../support/stores.js";

const rootOf = async ({ site }, type = TEMPORARY) => (await site.requestFileSystem(type, 0)).root;

Deno.test("a case-only rename keeps the content, and lookups report the stored spelling", async () => {
  using t = fresh();
  const root = await rootOf(t);
  await (await put(root, "notes.txt", "kept")).moveTo(root, "Notes.txt");
  assert.deepEqual(await entryTree(root), { "Notes.txt": "kept" });
  const found = await root.getFile("NOTES.TXT", { create: true });
  assert.equal(found.fullPath, "/Notes.txt");
  await assert.rejects(found.copyTo(root, "notes.TXT"), { code: FileError.INVALID_MODIFICATION_ERR });
});

Deno.test("readEntries() gives each survivor once while entries are deleted, then nothing", async () => {
  using t = fresh();
  const root = await rootOf(t);
  const all = await Promise.all(Array.from({ length: 250 }, (_, i) => root.getFile(`f${i}`, { create: true })));
  const reader = root.createReader();
  const seen = (await reader.readEntries()).map(({ name }) => name);
  const deleted = all.filter((_, i) => i % 3 === 0);
  for (const entry of deleted) await entry.remove();
  for (let batch; (batch = await reader.readEntries()).length > 0;) seen.push(...batch.map(({ name }) => name));
  const survivors = all.filter((entry) => !deleted.includes(entry)).map(({ name }) => name);
  assert.deepEqual(seen.filter((name) => survivors.includes(name)).sort(), survivors.sort());
  await root.getFile("zzz", { create: true });
  assert.deepEqual(await reader.readEntries(), []);
});

Deno.test("a copy of a tree is all or nothing, and independent of its source", async () => {
  using t = fresh({ quota: 200_000 });
  const root = await rootOf(t);
  const source = await root.getDirectory("source", { create: true });
  for (let i = 0; i < 200; i++) await put(source, `${i}`, "x".repeat(200));
  const copy = await source.copyTo(root, "copy");
  await put(copy, "7", "changed");
  assert.deepEqual([(await list(copy)).length, await read(await source.getFile("7"))], [200, "x".repeat(200)]);
  const { usage } = await t.site.storage.estimate();
  await assert.rejects(source.copyTo(root, "third"), { name: "QuotaExceededError" });
  assert.deepEqual([(await list(root)).length, (await t.site.storage.estimate()).usage], [2, usage]);
});

Deno.test("entries move between an origin's file systems, and never to another origin", async () => {
  using t = fresh();
  const file = await put(await rootOf(t), "f", "x");
  const foreign = await rootOf({ site: t.store.origin("https://other.example") });
  for (const method of ["moveTo", "copyTo"]) await assert.rejects(file[method](foreign), { name: "SecurityError" });
  assert.equal((await file.moveTo(await rootOf(t, PERSISTENT))).toURL(), "filesystem:https://example.com/persistent/f");
  assert.deepEqual(t.store.origins().map(({ usage, persistentUsage }) => [usage, persistentUsage]), [[161, 161], [
    0,
    0,
  ]]);
});

Deno.test("persistent storage needs consent, also by URL, and the host may take its time", async () => {
  const asked = [];
  using t = fresh({ allowPersistent: (origin, size) => (asked.push([origin, size]), Promise.resolve(size === 5)) });
  const url = "filesystem:https://example.com/persistent/";
  await assert.rejects(t.site.requestFileSystem(PERSISTENT, 9), { name: "SecurityError" });
  await assert.rejects(t.site.resolveLocalFileSystemURL(url), { name: "SecurityError" });
  assert.throws(() => t.site.requestFileSystemSync(PERSISTENT, 5), /promise/);
  await t.site.requestFileSystem(PERSISTENT, 5);
  await t.site.requestFileSystem(TEMPORARY, 1);
  assert.equal((await t.site.resolveLocalFileSystemURL(url)).fullPath, "/");
  assert.deepEqual(asked.map(([, size]) => size), [9, 0, 5, 5]);
  assert.equal(asked[0][0], "https://example.com");
});

Deno.test("a rename in the source during a long copy hides nothing from the copy", async () => {
  using t = fresh({ names: "web" });
  const source = t.site.requestFileSystemSync(TEMPORARY).root.getDirectory("source", { create: true });
  for (let i = 0; i < 3000; i++) source.getFile(`m${i}`, { create: true });
  let moving = source.getFile("z", { create: true });
  let copy;
  const root = await rootOf(t);
  const copying = (await root.getDirectory("source")).copyTo(root, "copy").then((entry) => copy = entry);
  for (let i = 0; !copy; i++) {
    moving = moving.moveTo(source, `a${i}`);
    await new Promise((resolve) => setTimeout(resolve));
  }
  assert.equal((await list(await copying)).length, 3001);
});
