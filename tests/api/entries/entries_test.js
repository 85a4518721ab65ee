import assert from "node:assert/strict";
import { FileError, FileException, FileReaderSync, PERSISTENT, TEMPORARY } from "../../../mod.ts";
import { assertBytes, entryTree, finished, list, pattern, put, read } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

const rootOf = async ({ site }, type = TEMPORARY) => (await site.requestFileSystem(type, 0)).root;

function eventsOf(writer) {
  const seen = [];
  for (const type of ["writestart", "write", "abort", "error", "writeend"]) {
    writer.addEventListener(type, () => seen.push(type));
  }
  return seen;
}

Deno.test("errors have Chromium's names and the 2011 codes, and name the path", async () => {
  using t = fresh({ quota: 1000 });
  const root = await rootOf(t);
  const file = await put(root, "f", "x");
  const directory = await root.getDirectory("d", { create: true });
  await put(directory, "in", "");
  const cases = [
    [() => root.getFile("d/nope"), "NotFoundError", 1, /"\/d\/nope"/],
    [
      () => t.site.resolveLocalFileSystemURL("filesystem:https://other.example/temporary/"),
      "SecurityError",
      2,
      /other/,
    ],
    [() => root.getFile("a?", { create: true }), "EncodingError", 5, /"\/a\?".*portable/],
    [() => directory.remove(), "InvalidModificationError", 9, /"\/d" is not empty/],
    [() => directory.moveTo(directory, "x"), "InvalidModificationError", 9, /inside itself/],
    [() => file.moveTo(root, "a/b"), "InvalidModificationError", 9, /"a\/b"/],
    [
      () => put(root, "f", new Uint8Array(2000)),
      "QuotaExceededError",
      10,
      /"\/f".*quota of https:\/\/example.com is 1000/,
    ],
    [() => root.getDirectory("f"), "TypeMismatchError", 11, /"\/f" is a file/],
    [() => root.getFile("F", { create: true, exclusive: true }), "InvalidModificationError", 12, /already exists/],
  ];
  for (const [action, name, code, message] of cases) await assert.rejects(action, { name, code, message });
});

Deno.test("an error is both a DOMException and a FileError, with the 2011 constants", async () => {
  using t = fresh();
  const root = await rootOf(t);
  const error = await root.getFile("nope").catch((error) => error);
  assert.ok(error instanceof DOMException && error instanceof FileError);
  assert.deepEqual([error.NOT_FOUND_ERR, FileError.PATH_EXISTS_ERR, FileException.SYNTAX_ERR], [1, 12, 8]);
});

Deno.test("the Sync twins throw FileExceptions", () => {
  using t = fresh();
  assert.throws(() => t.site.requestFileSystemSync(TEMPORARY).root.getFile("nope"), FileException);
});

Deno.test("wrong argument types are TypeErrors", async () => {
  using t = fresh();
  const root = await rootOf(t);
  const file = await put(root, "f", "x");
  const writer = await file.createWriter();
  const attempts = [
    () => root.getFile(),
    () => root.getFile("f", 5),
    () => root.getFile("f", {}, "callback"),
    () => root.getFile(Symbol()),
    () => file.moveTo({}),
    () => file.copyTo(file),
    () => writer.write("text"),
    () => writer.seek(),
    () => t.site.requestFileSystem(),
    () => new file.constructor(),
  ];
  for (const attempt of attempts) assert.throws(attempt, TypeError, `${attempt}`);
});

Deno.test("callbacks run after the call returns, in the order of the calls, and then there is no promise", async () => {
  using t = fresh();
  const root = await rootOf(t);
  const order = [];
  await new Promise((resolve) => {
    order.push(root.getFile("a", { create: true }, (entry) => order.push(entry.name)));
    root.getFile("missing", null, null, { handleEvent: (error) => order.push(error.code) });
    root.getFile("a", null, () => resolve(order.push("found")));
    order.push("returned");
  });
  assert.deepEqual(order, [undefined, "returned", "a", 1, "found"]);
});

Deno.test("an endless chain of callbacks does not starve timers", async () => {
  using t = fresh();
  const root = await rootOf(t);
  let fired = false;
  setTimeout(() => fired = true, 1);
  await new Promise(function again(resolve) {
    root.getMetadata(() => (fired ? resolve() : again(resolve)));
  });
  assert.ok(fired);
});

Deno.test("a case-only rename keeps the content, and lookups report the stored spelling", async () => {
  using t = fresh();
  const root = await rootOf(t);
  await (await put(root, "notes.txt", "kept")).moveTo(root, "Notes.txt");
  assert.deepEqual(await entryTree(root), { "Notes.txt": "kept" });
  const found = await root.getFile("NOTES.TXT", { create: true });
  assert.equal(found.fullPath, "/Notes.txt");
  await assert.rejects(found.copyTo(root, "notes.TXT"), { code: FileError.INVALID_MODIFICATION_ERR });
});

Deno.test("a FileWriter overwrites without truncating", async () => {
  using t = fresh();
  const entry = await put(await rootOf(t), "f", "0123");
  const writer = await entry.createWriter();
  await finished(writer, () => writer.write(new Blob(["ab"])));
  assert.deepEqual([await read(entry), writer.position, writer.length], ["ab23", 2, 4]);
});

Deno.test("seek() stays within the file, and counts a negative offset from its end", async () => {
  using t = fresh();
  const entry = await put(await rootOf(t), "f", "0123");
  const writer = await entry.createWriter();
  assert.deepEqual([99, -1, -99].map((offset) => (writer.seek(offset), writer.position)), [4, 3, 0]);
});

Deno.test("truncate(0) on a new file succeeds, with its events", async () => {
  using t = fresh();
  const writer = await (await (await rootOf(t)).getFile("f", { create: true })).createWriter();
  const seen = eventsOf(writer);
  await finished(writer, () => writer.truncate(0));
  assert.deepEqual(seen, ["writestart", "write", "writeend"]);
});

Deno.test("a write that fails fires error and writeend, changes nothing, and the writer works again", async () => {
  using t = fresh({ quota: 6 * MiB });
  const entry = await put(await rootOf(t), "f", "old");
  const writer = await entry.createWriter();
  const seen = eventsOf(writer);
  await assert.rejects(finished(writer, () => writer.write(new Blob([new Uint8Array(7 * MiB)]))), { code: 10 });
  assert.deepEqual([seen, await read(entry), writer.position], [["writestart", "error", "writeend"], "old", 0]);
  await finished(writer, () => writer.write(new Blob(["new"])));
  assert.deepEqual([await read(entry), writer.error], ["new", null]);
});

Deno.test("aborting a long write midway changes nothing", async () => {
  using t = fresh();
  const entry = await put(await rootOf(t), "f", "old");
  const writer = await entry.createWriter();
  const seen = eventsOf(writer);
  writer.onprogress = ({ loaded }) => loaded > 6 * MiB && writer.abort();
  await assert.rejects(finished(writer, () => writer.write(new Blob([new Uint8Array(9 * MiB)]))), {
    name: "AbortError",
    code: 3,
  });
  assert.deepEqual([seen, await read(entry)], [["writestart", "abort", "writeend"], "old"]);
});

Deno.test("a long write lands in the middle of a file, or across its end", async () => {
  using t = fresh();
  const expected = new Uint8Array(14 * MiB + 3);
  expected.set(pattern(12 * MiB));
  const entry = await put(await rootOf(t), "f", expected.subarray(0, 12 * MiB));
  const writer = await entry.createWriter();
  for (const at of [1001, 9 * MiB + 3]) {
    expected.set(pattern(5 * MiB, at), at);
    writer.seek(at);
    await finished(writer, () => writer.write(new Blob([pattern(5 * MiB, at)])));
  }
  assertBytes(await (await entry.file()).arrayBuffer(), expected);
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

Deno.test("the Sync twins write and read Blobs of any size", () => {
  using t = fresh();
  const { root } = t.site.requestFileSystemSync(PERSISTENT, 0);
  const reader = new FileReaderSync();
  const entry = root.getDirectory("d", { create: true }).getFile("f.txt", { create: true });
  const writer = entry.createWriter();
  writer.write(new Blob(["héllo ", new Uint8Array([119])]));
  assert.equal(reader.readAsText(entry.file()), "héllo w");
  assert.equal(reader.readAsDataURL(entry.file().slice(0, 1, "text/plain")), "data:text/plain;base64,aA==");
  writer.truncate(0);
  writer.write(new Blob([pattern(5 * MiB + 1)]));
  const copy = t.site.resolveLocalFileSystemSyncURL(entry.copyTo(root).toURL());
  assertBytes(reader.readAsArrayBuffer(copy.file()), pattern(5 * MiB + 1));
  assert.deepEqual([copy.getMetadata().size, root.createReader().readEntries().length], [5 * MiB + 1, 2]);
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
