// The Files that a store gives, and the readers of them.
import assert from "node:assert/strict";
import { PortableFileReader } from "../../../lib/web/blobs/file_reader.ts";
import { assertBytes, pattern, save } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

const readWith = (Reader, method, blob) =>
  new Promise((resolve, reject) => {
    const reader = new Reader();
    reader.onloadend = () => (reader.error ? reject(reader.error) : resolve(reader.result));
    reader[method](blob);
  });

for (const [kind, size] of [["small", 1000], ["large", 5 * MiB]]) {
  Deno.test(`a ${kind} File reads correctly through everything that takes a Blob`, async () => {
    using t = fresh();
    const bytes = pattern(size);
    const file = await (await save(await t.site.storage.getDirectory(), "a.png", bytes)).getFile();
    assert.deepEqual([file instanceof File, file.name, file.type, file.size], [true, "a.png", "image/png", size]);
    assert.equal(file.lastModifiedDate.getTime(), file.lastModified);
    const form = new FormData();
    form.append("plain", file);
    form.append("renamed", file, "b.png");
    const sent = await new Response(form).formData();
    const blobs = [
      file,
      new Response(file),
      new Response(file.stream()),
      new Blob([file]),
      structuredClone(file),
      ...sent.values(),
    ];
    for (const blob of blobs) assertBytes(await blob.arrayBuffer(), bytes);
    for (const Reader of [globalThis.FileReader, PortableFileReader].filter(Boolean)) {
      assertBytes(await readWith(Reader, "readAsArrayBuffer", file), bytes);
    }
    assertBytes(await file.slice(-700).slice(100, -50).bytes(), bytes.subarray(-600, -50));
    assertBytes(await new Blob([file.slice(5, 9), file.slice(9, 2)]).bytes(), bytes.subarray(5, 9));
  });
}

Deno.test("after a rewrite, a small File keeps its bytes", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const small = await (await save(root, "small", "old")).getFile();
  await save(root, "small", "new");
  assert.equal(await small.text(), "old");
});

Deno.test("after a rewrite, a large File is not readable", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const large = await (await save(root, "large", pattern(5 * MiB))).getFile();
  const reader = large.stream().getReader();
  await reader.read();
  await save(root, "large", pattern(5 * MiB, 2));
  for (const attempt of [() => large.arrayBuffer(), () => large.slice(0, 1).text(), () => reader.read()]) {
    await assert.rejects(attempt, { name: "NotReadableError" });
  }
  await assert.rejects(async () => await new Blob([large]).bytes(), { name: "NotReadableError" });
});

Deno.test("a File too large for memory refuses to be cloned, and still slices", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", {
    type: "write",
    position: 5 * 1024 * MiB,
    data: "!",
  });
  const file = await handle.getFile();
  assert.throws(() => structuredClone(file), { name: "NotReadableError", message: /stream\(\)/ });
  assert.equal(await file.slice(-3).text(), "\0\0!");
});

Deno.test("the FileReader for runtimes without one decodes text and binary strings", async () => {
  assert.equal(await readWith(PortableFileReader, "readAsText", new Blob([Uint8Array.of(255, 254, 97, 0)])), "a");
  assert.equal(await readWith(PortableFileReader, "readAsBinaryString", new Blob(["é"])), "Ã©");
});

Deno.test("the FileReader for runtimes without one refuses a second read during the first", () => {
  const reader = new PortableFileReader();
  reader.readAsText(new Blob(["x"]));
  assert.throws(() => reader.readAsText(new Blob([])), { name: "InvalidStateError" });
  reader.abort();
});

Deno.test("the FileReader for runtimes without one aborts with its events, and no result", async () => {
  const reader = new PortableFileReader();
  const seen = [];
  for (const type of ["load", "abort", "loadend"]) reader[`on${type}`] = () => seen.push(type);
  reader.readAsText(new Blob(["x"]));
  reader.abort();
  await new Promise((resolve) => setTimeout(resolve, 10));
  assert.deepEqual([seen, reader.result, reader.readyState], [["abort", "loadend"], null, reader.DONE]);
});
