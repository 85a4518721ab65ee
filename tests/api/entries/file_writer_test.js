// FileWriter and FileWriterSync.
import assert from "node:assert/strict";
import { FileReaderSync, PERSISTENT, TEMPORARY } from "../../../mod.ts";
import { assertBytes, finished, pattern, put, read } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

const rootOf = async ({ site }, type = TEMPORARY) => (await site.requestFileSystem(type, 0)).root;

function eventsOf(writer) {
  const seen = [];
  for (const type of ["writestart", "write", "abort", "error", "writeend"]) {
    writer.addEventListener(type, () => seen.push(type));
  }
  return seen;
}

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
